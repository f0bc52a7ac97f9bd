"""Spreadsheets, with no economics: formulas, .xlsx files, and workbooks that are open in a program."""
