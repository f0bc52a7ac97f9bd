"""Reading a workbook as a model. Nothing here writes a cell: what must change is returned."""
