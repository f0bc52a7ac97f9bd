"""The formulas that a model's expressions become on its sheets."""

from collections.abc import Sequence
from functools import cached_property

from xlcge.algebra.binding import bind, bind_for, every_point
from xlcge.algebra.operations import Flags
from xlcge.algebra.text import FormulaWriter
from xlcge.modelling.items import Item, Role
from xlcge.simulation.names import Names
from xlcge.spreadsheet.formulas.cells import Area, Content, Formula
from xlcge.workbook.layout.kinds import has_formulas, has_live_equations, lists_shocks

# The names of the cells that hold pieces of sums too long for one formula.
EQUATION_SUBTOTAL = "eqpart_{}"
OTHER_SUBTOTAL = "part_{}"


class _Subtotals:
    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        self.formulas: list[str] = []

    def __call__(self, formula: str) -> str:
        self.formulas.append(formula)
        return self.pattern.format(len(self.formulas))


def residual_formulas(names: Names, exists: Flags) -> tuple[dict[int, str], list[str]]:
    """Each endogenous variable's equation, by position, and the subtotals that they use.

    These are the only formulas that depend on which flows exist. An absent variable stays at its base.
    """
    definition, subtotals = names.definition, _Subtotals(EQUATION_SUBTOTAL)
    if not has_live_equations(definition):
        return {}, []
    formulas = {
        position: f"{names.all[position]}-{names.all[definition.base_of[position]]}"
        for item in definition.having(Role.ENDOGENOUS)
        for position in item.positions
    }
    paired, term = definition.bound.equations(exists)
    formulas.update(zip(paired.tolist(), FormulaWriter(names.all, subtotals).formulas(term), strict=True))
    return formulas, subtotals.formulas


class Generated:
    """The formula of every calculated cell, given where the initial SAM and any auxiliary tables stand."""

    def __init__(self, names: Names, initial_sam: Area, tables: Sequence[Area] = ()) -> None:
        definition = names.definition
        self._names = names
        self.formulas: dict[int, str] = {}
        self.remarks, self.subtotals = "", list[str]()
        if not has_formulas(definition):
            return
        texts = list(names.all)
        texts[definition.SAM.span] = [str(cell) for cell in initial_sam.cells()]
        for item, area in zip(definition.data_tables, tables, strict=True):
            texts[item.span] = [str(cell) for cell in area.cells()]
        subtotals = _Subtotals(OTHER_SUBTOTAL)
        writer = FormulaWriter(texts, subtotals)
        for positions, term in (*definition.bound.calibration, *definition.bound.reports):
            self.formulas.update(zip(positions.tolist(), writer.formulas(term), strict=True))
        for item in definition.having(Role.PRINTED):  # undefined at some elasticities, and harmlessly so
            self.formulas.update({p: f'IFERROR({self.formulas[p]},"n/a")' for p in item.positions})
        conditions = (
            writer.formulas(bind(remark.condition, every_point(())))[0] for remark in definition.remarks
        )
        self.remarks = "&".join(
            f'IF({condition},"{remark.text} ","")'
            for condition, remark in zip(conditions, definition.remarks, strict=True)
        )
        self.subtotals = subtotals.formulas

    def content(self, position: int) -> Content:
        """Its formula, or a zero for Solve to write over."""
        return Formula(self.formulas[position]) if position in self.formulas else 0.0

    @cached_property
    def equations(self) -> tuple[dict[int, str], list[str]]:
        """The residuals as they are when every flow exists."""
        return residual_formulas(self._names, self._names.definition.conceivable)


def default_formulas(names: Names) -> dict[int, str]:
    """Those of the key parameters whose default is calculated, by position."""
    definition, writer, formulas = names.definition, FormulaWriter(names.all, str), dict[int, str]()
    for positions, term in definition.bound.calibration:
        if positions.size and definition.item_at(positions[0]).default_is_calculated:
            formulas.update(zip(positions.tolist(), writer.formulas(term), strict=True))
    return formulas


def active_formulas(names: Names, item: Item) -> list[str]:
    """For each cell of an item that the parameters can switch off, whether it is in use."""
    return (
        [] if item.active is None else FormulaWriter(names.all, str).formulas(bind_for(item, item.active)[1])
    )


def unshocked(names: Names, position: int) -> str:
    """What Initialize puts in a variable's cell: its base, times 1 if it invites a shock."""
    base = names.all[names.definition.base_of[position]]
    invites = names.definition.item_at(position).role is Role.EXOGENOUS and not lists_shocks(names.definition)
    return f"{base}*1" if invites else base


def change_formula(base: str, value: str) -> str:
    return f'IF({base}=0,IF({value}=0,0,"n/a"),100*({value}/{base}-1))'


def change_value(base: float, value: float) -> float | str:
    """What `change_formula` gives."""
    return 100 * (value / base - 1) if base else "n/a" if value else 0.0
