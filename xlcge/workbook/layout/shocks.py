"""The names and columns of the `Shocks` sheet, and the cell on `Results` that chooses a period."""

SHOCKS, PERIOD, PERIODS, BASE_YEAR = "Shocks", "Period", "Periods", "BaseYear"
OPERATIONS = {"set to": "=", "multiply by": "*=", "add": "+="}
VARIABLE, OPERATION, EVERY_PERIOD = range(3)  # the columns, which the periods follow
