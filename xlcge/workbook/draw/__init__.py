"""Drawing each sheet of a new workbook, with its formulas and formats but no values."""
