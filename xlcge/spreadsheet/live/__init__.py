"""The live back end of the book interface: a workbook that is open in Excel."""
