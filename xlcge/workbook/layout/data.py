"""The names on the sheets that hold the data, from `Data` and `Accounts` to `AggMat` and `SAM`."""

AGGMAT, BASE_SAM = "AggMat", "BaseSAM"  # each is a sheet, and the range on it
INITIAL_SAM, ADJUST_SAM, SOLUTION_SAM, BASELINE_SAM = "InitialSAM", "AdjustSAM", "SolutionSAM", "BaselineSAM"
CHANGE_SAM = "ChangeSAM"
REGION, BALANCE = "Region", "Balance"  # the user's two choices

DATA_SHEET, ACCOUNTS_SHEET, IMPORT_SHEET, MAPPING_SHEET = "Data", "Accounts", "Import", "Mapping"
DATA, ACCOUNTS, IMPORT_TABLE = "xlcge_data", "xlcge_accounts", "xlcge_import_{}"
CHOSEN_ROLES, GUESSES = "xlcge_roles", "xlcge_guesses"  # two columns of the accounts
ATTRIBUTES, ATTRIBUTES_READ = "xlcge_attributes", "xlcge_attributes_read"  # more of them, and a hidden copy
ACCOUNT_COLUMNS = ("Account", "Description", "Role", "Group", "Check", "Why", "xlcge's guess")
CHECK = "CHECK"
FIRST_ATTRIBUTE = 4  # a model's attributes come after the group

TABLES = "xlcge_given"  # a cell of the sheet that holds the user's auxiliary tables
GIVEN_SHEET, INITIAL_SHEET = "DataTables", "InitialTables"
GIVEN, INITIAL = "xlcge_given_{}", "xlcge_initial_{}"  # a table's headings, and a table's values
