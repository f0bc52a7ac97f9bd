"""The names and headings by which the sheet is drawn, read and filled in."""

SHEET = "Sensitivity"
# Each cell's name follows SHEET.
OPTIONS = ("Scenario", "Settings", "Closure", "Method", "Draws", "Seed", "Results")
INPUTS = "SensitivityInputs"
INPUT_HEADINGS = ("How", "Distribution", "Low", "Middle", "High", "Spread", "Cells")
FIELDS = ("low", "middle", "high", "spread")
STATUS, ABOUT, RESULTS, EFFECTS, FAILURES, INTERVALS, TORNADO = (
    f"xlcge_sensitivity_{part}"
    for part in ("status", "about", "results", "effects", "failures", "intervals", "tornado")
)
RESULT_HEADINGS = ("Name", "Unit", "Central", "Mean", "Std dev", "Low", "High", "Same sign", "Matters most")
