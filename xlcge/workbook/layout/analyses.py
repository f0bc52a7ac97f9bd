"""The names and headings on `Scenarios`, and on the sheets that report an analysis."""

from xlcge.modelling.definition import Definition
from xlcge.modelling.items import RATE, Item

SCENARIOS = "Scenarios"  # its columns are the name, the closure, the swaps, and then settings
SCENARIO_HEADINGS = ("Closure", "Swaps", "Settings, in order")
FIRST_SETTING = 3
MOST_SCENARIOS = 50
MOST_SHOCKS, SWEPT_RESULTS = 24, 4  # the columns for those on Decomposition and on Sweep
COMPARISON, COMPARED_SECTORS = "xlcge_comparison", "xlcge_comparison_sectors"
FAILED = "FAILED"  # starts the status of a scenario without a solution, which the sheet then colours
PIVOT, PIVOT_SAM, PIVOT_NOTE = "xlcge_pivot", "xlcge_pivot_sam", "xlcge_pivot_note"
ROW_COUNT = "{}_rows"  # beside each of those two tables

DECOMPOSITION, EXPLANATION = "xlcge_decomposition", "xlcge_explanation"  # what each is about
CHARTED_RESULT, WELFARE, CONTRIBUTIONS = "DecomposeResult", "xlcge_welfare", "xlcge_contributions"
EXPLANATION_TEXT, CAUSES = "xlcge_explanation_text", "xlcge_causes"
WATERFALL = "xlcge_chart_{}"  # the data of a chart: of welfare, shocks or causes
WELFARE_HEADINGS, CAUSE_HEADINGS = ("Equivalent", "Compensating"), ("How it moved", "Its part")

SWEEP_SHEET, SWEEP_INPUT, SWEEP_LABELS = "Sweep", "Sweep{}", ("Vary", "From", "To", "Points")
SWEEP_RESULTS, SWEEP_HEADING, SWEEP = "SweepResults", "xlcge_sweep_heading", "xlcge_sweep"


def comparison_headings(definition: Definition) -> list[str]:
    changes = (
        f"{title}, {'points' if item.kind is RATE else '%'}" for title, item in definition.headlines.items()
    )
    return ["Welfare, % of income", "Welfare (EV), SAM units", *changes, "Closure", "Status"]


def is_decomposed(item: Item) -> bool:
    """Whether Decomposition lists an item. Tables by pair of sectors are left to the CSV file."""
    return len(item.dimensions) < 2
