"""The live back end of the book interface: a workbook that is open in a program, and the drivers for it."""
