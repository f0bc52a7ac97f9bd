"""Other people's workbooks, which hold a model for Excel's Solver."""
