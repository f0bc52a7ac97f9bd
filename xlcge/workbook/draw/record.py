"""The hidden `Record` sheet, whose formulas tell whether the results still belong to the inputs."""

import json
from collections.abc import Sequence

from xlcge.algebra.text import number_text
from xlcge.modelling.items import Role
from xlcge.simulation.names import Names
from xlcge.spreadsheet.formulas.cells import Area, Cell, Content, Formula
from xlcge.workbook.draw.canvas import Sheet
from xlcge.workbook.layout import record
from xlcge.workbook.layout.banner import TABLE_WATCHERS
from xlcge.workbook.layout.blueprint import BLUEPRINT_SHEET
from xlcge.workbook.layout.data import (
    ATTRIBUTES,
    ATTRIBUTES_READ,
    BALANCE,
    CHOSEN_ROLES,
    GIVEN_SHEET,
    GUESSES,
    INITIAL_SHEET,
    REGION,
)
from xlcge.workbook.layout.formulas import EQUATION_SUBTOTAL, OTHER_SUBTOTAL, Generated
from xlcge.workbook.layout.kinds import has_formulas, has_live_equations, is_editable, on_sheets
from xlcge.workbook.layout.model import ADDED_EQUATIONS, EQUATION_LIST, RESIDUALS
from xlcge.workbook.layout.record import INCOMPLETE
from xlcge.workbook.layout.shocks import EVERY_PERIOD, PERIOD, PERIODS, SHOCKS
from xlcge.workbook.layout.sources import Source

NO_NUMBER = -987654321  # stands for an empty cell, which is not a shock of zero
CHANGED = "INPUTS HAVE CHANGED since the last solve, so the results are out of date. Click Solve."
UNBALANCED = "NOT AN EQUILIBRIUM: some equations do not hold. Click Solve."
TAMPERED = "A FORMULA OR RESULT HAS CHANGED since the last solve, so what is shown may be wrong. Click Solve."
SPARE_WATCHERS = 64
CURRENT = "Up to date: these results are the equilibrium for the present inputs."


def draw_record(
    sheet: Sheet,
    names: Names,
    generated: Generated,
    initial_sam: Area,
    closure: list[Cell],
    source: Source,
    shocks: Area | None,
    checksums: Sequence[str] = (),
) -> None:
    """`closure` has the cells that choose it. `shocks` and `checksums` are what format 1 watches besides."""
    definition = names.definition
    inputs = [str(cell) for cell in initial_sam.cells()] if has_formulas(definition) else []
    for position in record.watched(definition)[len(inputs) :]:
        pattern = 'IF({0}="inf",-1,{0})' if definition.item_at(position).may_be_infinite else "{0}"
        inputs.append(pattern.format(names.all[position]))
    inputs.append('IF(LiveClosure="",0,1)')  # so that whatever depends on ModelInputs follows the closure too
    choices = [*map(str, closure), BALANCE]
    if source.format == 1:
        inputs += [*checksums, *_sums_of_format_1(source, shocks, bool(definition.data_tables))]
        choices += map(str, shocks._replace(right=shocks.left + EVERY_PERIOD - 1).cells() if shocks else ())
    else:
        # With room for each figure and its base, the equations of each variable, and each sheet and table of results.
        figures = sum(item.size for item in on_sheets(definition, definition.having(Role.FIGURE)))
        count = TABLE_WATCHERS + 2 * figures + len(definition.having(Role.ENDOGENOUS)) + SPARE_WATCHERS
        watchers = sheet.area(1, record.WATCHERS, count, record.WATCHERS + 2)
        tables, results = watchers._replace(bottom=TABLE_WATCHERS), watchers._replace(top=TABLE_WATCHERS + 1)
        inputs.append(f"0*COUNT({tables._replace(right=tables.left).a1})")  # and those tables
    choices += [PERIOD, PERIODS] if source.periods else []
    regions = source.published.regions if source.published else ()
    choices += [REGION] if regions else []
    for row, region in enumerate(regions, 1):
        sheet.put(row, record.REGIONS, region)
    for row, formula in enumerate(inputs, 1):
        sheet.put(row, record.LIVE_INPUTS, Formula(formula))
    live, solved = (
        sheet.area(1, column, len(inputs), column) for column in (record.LIVE_INPUTS, record.SOLVED_INPUTS)
    )
    sheet.canvas.define(record.MODEL_INPUTS, live)

    # Absent flows change where long sums are cut, so a few cells are kept spare.
    pieces: list[Content] = [Formula(formula) for formula in generated.equations[1]]
    pieces += [0.0] * (1 + len(pieces) // 4)
    for row, piece in enumerate(pieces, 1):
        sheet.put(row, record.EQUATION_SUBTOTALS, piece, name=EQUATION_SUBTOTAL.format(row))
    for row, formula in enumerate(generated.subtotals, 1):
        sheet.put(row, record.OTHER_SUBTOTALS, Formula(formula), name=OTHER_SUBTOTAL.format(row))

    moved = (
        f"SUMPRODUCT(--(ABS({live.a1}-{solved.a1})>{number_text(record.SAME_INPUT)}*ABS({solved.a1})+1E-14))"
    )
    fields: dict[str, tuple[Content, str]] = {
        "format": (float(source.format), ""),
        "model": (definition.name, ""),
        "suffixes": (record.suffixes_text(names.suffixes), ""),
        "flows": (record.flows_text(definition, definition.conceivable), ""),
        "inputs": (float(len(inputs)), ""),
        "subtotals": (float(len(pieces)), ""),
        "sheets": (json.dumps([*sheet.canvas.sheets, *([BLUEPRINT_SHEET] if source.format > 1 else [])]), ""),
        "source": (json.dumps([source.title, source.about], ensure_ascii=False), ""),
        "import": (None, ""),
        "sectors": (json.dumps(source.sectors, ensure_ascii=False), ""),
        "status": (None, "LastAction"),
        "shocks": (None, "LastShocks"),
        "notes": (None, "LastNotes"),
        "closure": (None, "LastClosure"),
        "swapped": (None, ""),
        "version": (0.0, "ModelVersion"),
        "live closure": (Formula('&"|"&'.join(choices)), "LiveClosure"),
    }
    if definition.data_tables:
        fields |= {"traits": (record.traits_text(source.sectors.traits), ""), "tables": (None, "")}
    residuals = RESIDUALS if has_live_equations(definition) else EQUATION_LIST
    residuals = f"{residuals},{ADDED_EQUATIONS}" if is_editable(definition) else residuals
    complete, unbalanced = "", f'"{UNBALANCED}"'
    if definition.periods:
        fields |= {"periods": (float(len(definition.periods)), ""), "shown": (1.0, "PeriodShown")}
        failed = f'LEFT(LastAction,{len(INCOMPLETE)})="{INCOMPLETE}"'
        complete, unbalanced = f",NOT({failed})", f"IF({failed},LastAction,{unbalanced})"
    checks: dict[str, tuple[Content, str]] = {}
    if source.format > 1:
        fields["watchers"] = float(watchers.shape[0]), ""
        checks["changed results"] = Formula(f"IFERROR({_strayed(results)},1)"), "ChangedResults"
        moved, complete = f"{moved}+{_strayed(tables)}", f"{complete},ChangedResults=0"
        unbalanced = (
            f'IF(IFERROR(AND(LargestResidual<ResidualLimit,ChangedResults>0),0),"{TAMPERED}",{unbalanced})'
        )
    checks |= {
        "changed inputs": (Formula(f"IFERROR({moved}+(LiveClosure<>LastClosure),1)"), "ChangedInputs"),
        "largest residual": (Formula(f"MAX(MAX({residuals}),-MIN({residuals}))"), "LargestResidual"),
        "residual limit": (Formula("1E-8*MAX(gdp0,gdp,100)"), "ResidualLimit"),
        "current": (
            Formula(f"IFERROR(IF(AND(ChangedInputs=0,LargestResidual<ResidualLimit{complete}),1,0),0)"),
            record.CURRENT,
        ),
        "banner": (
            Formula(f'IF(ChangedInputs>0,"{CHANGED}",IF(ModelCurrent=1,"{CURRENT}",{unbalanced}))'),
            "ModelStatus",
        ),
    }
    for row, (key, (content, name)) in enumerate((fields | checks).items(), 1):
        sheet.put(row, 1, key)
        sheet.put(row, 2, content, "left", name)
    sheet.canvas.define(record.RECORD, sheet.area(1, 1, len(fields), 2))
    sheet.widths(16, 60)
    sheet.raw.hide()


def _strayed(watchers: Area) -> str:
    """The formula that counts those of some watchers whose value has moved too far."""
    now, then, tolerance = (
        watchers._replace(left=k, right=k).a1 for k in range(watchers.left, watchers.right + 1)
    )
    return f"SUMPRODUCT(--(ABS({now}-{then})>{tolerance}))"


def _sums_of_format_1(source: Source, shocks: Area | None, has_tables: bool) -> list[str]:
    """How format 1 watches its tables. Plain sums miss some changes, but its workbooks are judged by these."""
    sums = []
    if shocks:
        numbers = shocks._replace(left=shocks.left + EVERY_PERIOD).cells()
        sums += [f"IF(ISNUMBER({cell}),{cell},{NO_NUMBER})" for cell in numbers]
        sums += [f'SUMPRODUCT(--({SHOCKS}<>""))', f"SUM({SHOCKS})"]
    if source.published:
        sums += ["SUM(Data!$1:$1048576)", f"SUMPRODUCT(--({CHOSEN_ROLES}<>{GUESSES}))"]
    if has_tables:
        sums += [f"SUM({name}!$1:$1048576)" for name in (GIVEN_SHEET, INITIAL_SHEET)]
        sums.append(f"SUMPRODUCT(--({ATTRIBUTES}<>{ATTRIBUTES_READ}))")
    return sums
