"""Complete auxiliary tables that agree exactly with a balanced SAM."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from xlcge.errors import InputError
from xlcge.models.mongolia.accounts import LEVELS, TABLES
from xlcge.models.mongolia.fitting.blocks import Cells, share
from xlcge.models.mongolia.fitting.completion import other_tables, trade_tables
from xlcge.models.mongolia.fitting.identities import SPREAD, trade_identities
from xlcge.models.mongolia.fitting.table_checks import given_trade_tables, require_flows
from xlcge.sam.auxiliary import FORMS
from xlcge.sam.fitting.folding import Step, step
from xlcge.sam.matrix import Array, Sam

EXACT = 1e-13  # of a commodity's size
_RULE = "{} were moved to agree with the balanced SAM"


def complete_tables(sam: Sam) -> tuple[Sam, list[Step]]:
    """Complete a SAM's tables: those that are given are moved as little as will do, and the SAM implies the others."""
    cells, steps = Cells(sam), list[Step]()
    arrays, given = trade_tables(cells) | other_tables(cells), given_trade_tables(cells)
    if given:
        fitted, moved = _fitted(cells, given, {name: arrays[name] for name in given})
        arrays |= fitted
        steps += step(_RULE.format("The trade tables"), moved, cells.s.k.labels)
    for name in (name for name in TABLES if name in sam.tables and name not in given):
        amounts = cells.array(name)
        if name in SPREAD:
            amounts = amounts * (cells[cells.s.of_table(name)[0], cells.s.of_table(name)[1]] != 0)
            gaps = arrays[name].sum(axis=0) - amounts.sum(axis=0)
            gaps *= np.abs(gaps) > EXACT * np.abs(amounts).sum(axis=0)
            spread = amounts + gaps * share(np.abs(amounts), np.abs(amounts).sum(axis=0))
            amounts = np.where(amounts.any(axis=0), spread, arrays[name])
            steps += step(_RULE.format(f"The lines of {name}"), gaps, cells.axes(name)[1])
        elif name == "labvol00":
            amounts = amounts * (arrays[name] != 0)
        elif name == "popsh00" and abs(amounts.sum() - 1) > EXACT:
            steps.append(Step("The shares in popsh00 were scaled to add up to 1", abs(amounts.sum() - 1)))
            amounts = amounts / amounts.sum()
        arrays[name] = amounts
    tables = {name: cells.table(name, arrays[name]) for name in TABLES}
    own = {name: replace(sam.tables[name], cells=tables[name].cells) for name in TABLES if name in sam.tables}
    require_flows(Cells(replace(sam, tables=own)))
    return replace(sam, tables=tables), steps


def _parts(tables: Mapping[str, Array]) -> Array:
    """A row for each commodity, of its flows and their wedges. A wedge that is zero can then be kept so."""
    apart = {name: np.diff(tables[name], axis=0, prepend=0) for name in LEVELS} | {"IMPY00": tables["IMPY00"]}
    apart["XMY00"][1] = 0  # IMPY00 has these
    rows = [np.moveaxis(apart[name], FORMS[name].columns.index("k"), 0) for name in tables]
    return np.hstack([each.reshape(len(each), -1) for each in rows])


def _tables(parts: Array, like: Mapping[str, Array]) -> dict[str, Array]:
    found, ends = {}, np.cumsum([each.size // len(parts) for each in like.values()])
    for (name, table), block in zip(like.items(), np.split(parts, ends[:-1], axis=1), strict=True):
        axis = FORMS[name].columns.index("k")
        found[name] = np.moveaxis(block.reshape(np.moveaxis(table, axis, 0).shape), 0, axis).copy()
    found["XMY00"][1] = found["IMPY00"].sum(axis=-1)
    return {name: each.cumsum(axis=0) if name in LEVELS else each for name, each in found.items()}


def _fitted(
    cells: Cells, given: dict[str, Array], implied: dict[str, Array]
) -> tuple[dict[str, Array], Array]:
    """The tables with the least Σ change²/|part| that meet every identity, and each commodity's largest change."""

    def gaps_of(tables: Mapping[str, Array]) -> Array:
        sums = trade_identities(cells, tables)
        return np.hstack([(each.right - each.left).reshape(len(cells.s.k), -1) for each in sums])

    # What is left of a flow that was rounded to zero goes.
    whole = {name: np.all(given[name] != 0, axis=0) for name in LEVELS}
    given = {name: each * whole.get(name, whole["XMY00"][..., None]) for name, each in given.items()}
    parts, seeds = _parts(given), _parts(implied)
    exact = EXACT * (np.abs(parts).sum(axis=1) + np.abs(seeds).sum(axis=1))
    if np.all(np.abs(gaps_of(given)).max(axis=1) <= exact):
        return given, np.zeros(len(parts))
    # The identities are the same for every commodity, so one matrix serves. Its entries are whole numbers.
    size = exact.max() / EXACT
    targets = gaps_of(_tables(0 * parts, given))
    probes = (_tables(np.tile(size * row, (len(parts), 1)), given) for row in np.eye(parts.shape[1]))
    matrix = np.rint(np.array([targets[0] - gaps_of(probe)[0] for probe in probes]).T / size)
    fitted = parts.copy()
    for k, label in enumerate(cells.s.k.labels):
        # A flow that the tables have rounded away comes back only if the others cannot do without it.
        for weights in (np.abs(parts[k]), np.abs(parts[k]) + 1e-4 * np.abs(seeds[k])):
            fitted[k] = _nearest(matrix, targets[k], parts[k], weights)
            if np.abs(targets[k] - matrix @ fitted[k]).max() <= exact[k]:
                break
        else:
            raise InputError(
                f"the trade tables cannot be made to agree with the SAM for {label}. Look for a flow that "
                "only one of them has.",
                cells.sam.tables["xddY00"].where(k=label),
            )
    moved = np.abs(fitted - parts).max(axis=1)
    return _tables(fitted, given), moved * (moved > exact)


def _nearest(matrix: Array, targets: Array, start: Array, weights: Array) -> Array:
    roots, found = np.sqrt(weights), start
    for _ in range(2):  # the second pass removes the first one's own rounding
        found = found + roots * np.linalg.lstsq(matrix * roots, targets - matrix @ found, rcond=1e-12)[0]
    return np.where(np.abs(found) > 1e-10 * weights, found, 0.0)
