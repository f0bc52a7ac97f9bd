"""Writing results into a workbook. The sheets' own formulas derive the rest."""
