"""Reading a workbook as a model. Nothing here writes a cell: what must change is returned.

Only the names of added variables are defined here.
"""
