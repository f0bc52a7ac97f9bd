"""The rows and columns of the `Paths` sheet, which shows every period of a run."""

from xlcge.modelling.definition import Definition
from xlcge.modelling.items import Role

PATHS = "xlcge_paths"
FIRST_PERIOD = 3  # the table's first columns are the description, the name and the unit of the change
BLOCKS = ("Change from the baseline", "Level with the shocks", "Level in the baseline")


def path_rows(definition: Definition) -> list[int]:
    """The rows of `Paths`. Tables of two dimensions, other than stocks and views, are left to the CSV file."""
    viewed = [item for view in definition.views for item in view.items]
    items = [
        definition.Walras,
        *definition.headlines.values(),
        *definition.welfare_figures,
        *viewed,
        *definition.having(Role.FIGURE, Role.ENDOGENOUS, Role.EXOGENOUS),
    ]
    wanted = [
        item
        for item in dict.fromkeys(items)
        if len(item.dimensions) < 2 or item in (*definition.stocks, *viewed)
    ]
    return [position for item in wanted if item.holds is None for position in item.positions]
