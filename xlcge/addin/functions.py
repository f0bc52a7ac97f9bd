"""The worksheet functions. Their names and arguments are in users' formulas, so they never change.

VBA allows no dot in a name. Each docstring is the function wizard's help, which holds 255 characters.
"""

import functools
from collections.abc import Callable
from typing import Any

import xlwings as xw

from xlcge.addin import sam_tables, what_if
from xlcge.addin.arguments import Argument
from xlcge.addin.faults import explain
from xlcge.sam.aggregate import aggregate
from xlcge.sam.balance import settle
from xlcge.simulation.result import Result
from xlcge.spreadsheet.formulas.cells import Value

Table = list[list[Value]]

ARGUMENT_HELP = {
    "model": "The name ModelInputs, without quotes. It makes the result follow the workbook's inputs.",
    "settings": 'Optional. Text such as "tm=0", or a range of such texts. All apply together, in order, '
    "on top of the shocks on the Model sheet.",
    "variable": 'A name such as "real_gdp" or "xp[agr]", or a range of names. The Dictionary sheet lists them.',
    "cases": 'Optional. A column of settings, such as "tm="&A2:A12. Each is solved separately, giving a curve.',
    "sam": "A SAM with its labels in the first row and the first column. A row receives from a column.",
    "mapping": "Two columns: an account, and the account it goes into. Accounts left out stay as they are.",
    "method": 'Optional. "entropy", the default, or "ras".',
}


class _AsGiven:
    """An xlwings converter that passes a range on as a range, and anything else as it came."""

    @staticmethod
    def reader(options: Any) -> Callable[[Any], None]:
        def keep(context: Any) -> None:
            if context.range is not None:
                context.value = context.range

        return keep


def _worksheet_function(function: Callable[..., Table]) -> Callable[..., Table]:
    @functools.wraps(function)
    def answer(*arguments: Any) -> Table:
        try:
            table = function(*arguments)
        except Exception as error:
            return [[f"Error: {explain(error)}"]]
        return [["" if value is None else value for value in row] for row in table]  # Excel shows None as 0

    code = function.__code__
    for name in code.co_varnames[: code.co_argcount]:
        xw.arg(name, _AsGiven, doc=ARGUMENT_HELP[name])(answer)
    return xw.func(xw.ret("raw")(answer))


def _readings(model: Any, variable: Any, settings: Any, cases: Any, *, percent: bool) -> Table:
    given = map(Argument.read, ("variable", "settings", "cases"), (variable, settings, cases))
    return what_if.readings(what_if.sheet_model(model), *given, percent=percent)


def _solution(model: Any, settings: Any) -> Result:
    return what_if.solution(what_if.sheet_model(model), tuple(Argument.read("settings", settings).texts()))


@_worksheet_function
def CGE_SOLVE(model: Any, settings: Any = None) -> Table:
    """Solves the model under some settings, and gives a table of every variable's base, value and percent
    change. The workbook's own solution is left alone."""
    return what_if.results_table(_solution(model, settings))


@_worksheet_function
def CGE_VALUE(model: Any, variable: Any, settings: Any = None, cases: Any = None) -> Table:
    """Solves the model under some settings, and gives the value of a variable, in the SAM's units."""
    return _readings(model, variable, settings, cases, percent=False)


@_worksheet_function
def CGE_PCT(model: Any, variable: Any, settings: Any = None, cases: Any = None) -> Table:
    """Solves the model under some settings, and gives a variable's percent change from the base: 2.5 for a
    rise of 2.5%."""
    return _readings(model, variable, settings, cases, percent=True)


@_worksheet_function
def CGE_WALRAS(model: Any, settings: Any = None) -> Table:
    """Solves the model under some settings, and gives the gap in the equation that Walras' law makes
    redundant, as a share of GDP. It should be almost zero."""
    return [[_solution(model, settings).walras]]


@_worksheet_function
def CGE_AGGREGATE(sam: Any, mapping: Any) -> Table:
    """Merges the accounts of a SAM, and gives the smaller SAM with its labels."""
    detailed = sam_tables.read_sam(Argument.read("sam", sam))
    into = sam_tables.read_mapping(Argument.read("mapping", mapping))
    return sam_tables.sam_table(aggregate(detailed, into))


@_worksheet_function
def CGE_BALANCE(sam: Any, method: Any = None) -> Table:
    """Gives the nearest SAM in which every account's receipts equal its payments, with zeros and signs
    kept. Use CGE_CHECKSAM first: a typo should be corrected, not spread."""
    way = " ".join(Argument.read("method", method).texts()).lower() or "entropy"
    table = sam_tables.read_sam(Argument.read("sam", sam))
    return sam_tables.sam_table(settle(table, force=True, method=way))


@_worksheet_function
def CGE_CHECKSAM(sam: Any) -> Table:
    """Says whether a SAM balances, names a likely typo, and lists each account's receipts, payments and gap."""
    return sam_tables.balance_table(sam_tables.read_sam(Argument.read("sam", sam)))
