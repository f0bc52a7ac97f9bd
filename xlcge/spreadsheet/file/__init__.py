"""A workbook as a file: just enough of the .xlsx format to change some cells and leave all else as it is."""
