"""What each sheet and range is called, and what a workbook of each size holds. Every later stage asks here."""
