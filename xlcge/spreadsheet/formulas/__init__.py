"""Spreadsheet formulas: their addresses, syntax and values."""
