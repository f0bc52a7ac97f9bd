"""An analysis in words: what was run, what its figures mean, and what they cannot say."""

from __future__ import annotations

from itertools import compress
from typing import TYPE_CHECKING

from xlcge.analysis.report import Report, with_notes
from xlcge.analysis.sensitivity.designs import ONE_AT_A_TIME, SAMPLING, STROUD, TITLES, middles
from xlcge.analysis.sensitivity.effects import draws_needed
from xlcge.analysis.sensitivity.statistics import CHEBYSHEV, FEWEST_FOR_INTERVAL
from xlcge.text import columns, counted, listing

if TYPE_CHECKING:
    from xlcge.analysis.sensitivity.study import Study

HEADINGS = ("Central", "Mean", "Std dev", "Low", "High", "Same sign", "Matters most")
MOST_RESULTS, MOST_FAILURES = 20, 5  # a message box must hold them
SHARP_BEND = 0.5  # standard deviations; a parabola in one uniform input then has a tenth more than is found


def status(study: Study) -> str:
    count, plan = len(study.numbers), study.plan
    seed = f", seed {plan.seed}" if plan.method in SAMPLING else ""
    outcome = f"{study.failed:,} FAILED" if study.failed else "All solved"
    return (
        f"{TITLES[plan.method]}: {count:,} draws of {counted(len(study.inputs), 'input')}{seed}. {outcome}."
    )


def experiment(study: Study) -> dict[str, str]:
    plan = study.plan
    return {
        "Shocks": listing([setting.text for setting in plan.settings], 12) or "only the uncertain ones",
        "Closure": plan.closure.describe(study.calibration.definition),
        "Uncertain": "; ".join(dict.fromkeys(str(each.source) for each in study.inputs)),
    }


def key(study: Study) -> str:
    """The paragraph on how to read the table."""
    base = "baseline" if study.calibration.period else "base"
    opening = f"Results are changes from each draw's own {base}. Central has every input at its middle."
    if study.plan.method == ONE_AT_A_TIME:
        return (
            f"{opening} Low and High are the extremes as one input at a time goes to its ends: they are no "
            "confidence interval. The input that matters most is the one that swings the result furthest."
        )
    if study.plan.method == STROUD:
        return (
            f"{opening} Low and High are {CHEBYSHEV:.2f} standard deviations from the mean, which by "
            "Chebyshev's inequality holds at least 95% of any distribution. The input that matters most has the "
            "largest share of the variance, by straight-line effects alone: use sobol to see curved ones."
        )
    return (
        f"{opening} Low to High holds the middle 95% of the draws. Same sign is the share of draws with the "
        "sign of Central. The input that matters most explains the largest share of the variance by itself, "
        "curved effects included."
    )


def caveats(study: Study) -> list[str]:
    method, solved, notes = study.plan.method, len(study.numbers) - study.failed, []
    if study.failed:
        consequence = {
            STROUD: "The quadrature needs every one, so it gives no statistics. Narrow the ranges, or use sobol.",
            ONE_AT_A_TIME: "Low and High leave them out, so no input is said to matter most.",
        }.get(
            method,
            f"The statistics are of the other {solved:,} alone. Draws tend to fail at the extremes, so the true "
            "ranges may be wider.",
        )
        notes.append(f"{study.failed:,} of {len(study.numbers):,} draws failed. {consequence}")
    if method in SAMPLING and solved < FEWEST_FOR_INTERVAL:
        notes.append(f"A 95% interval needs at least {FEWEST_FOR_INTERVAL} solved draws.")
    if method in SAMPLING and study.influence is None:
        notes.append(f"To rank the inputs takes at least {draws_needed(len(study.inputs)):,} solved draws.")
    sources = dict.fromkeys(each.source for each in study.inputs)
    if method == STROUD and (skewed := [each.target for each in sources if each.distribution.skewed]):
        notes.append(
            f"The quadrature matches the mean and variance of {listing(skewed)}, but not the skew. "
            "Check the results with sobol."
        )
    elif method == STROUD and (curved := _curved(study)):
        notes.append(
            f"The response of {listing(curved)} is far from a straight line, so the quadrature's standard deviation "
            "and interval may be much too small. Use sobol."
        )
    if solved and not study.varies.any():
        notes.append(
            "None of these results moves from draw to draw. Check that the ranges bear on this shock: the "
            "elasticity of a flow that is zero in the SAM, for one, does nothing."
        )
    return notes


def _curved(study: Study) -> list[str]:
    """The results whose mean is so far from the central case that some input must bend them sharply."""
    found = study.statistics
    bent = abs(found.mean - study.central) > SHARP_BEND * len(study.inputs) ** 0.5 * found.deviation
    return list(compress(study.names, bent & study.varies))


def title(study: Study, outcome: int) -> str:
    definition = study.calibration.definition
    item = definition.item_at(study.outcomes[outcome].position)
    headline = (title for title, each in definition.headlines.items() if each is item)
    return next(headline, definition.title(item))


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.3g}"


def weight(study: Study, value: float) -> str:
    return f"swing {number(value)}" if study.plan.method == ONE_AT_A_TIME else f"{value:.0%}"


def most_important(study: Study, outcome: int) -> str:
    name, value = study.matters_most(outcome)
    return "" if value is None else f"{name} ({weight(study, value)})"


def ranking(study: Study, outcome: int) -> str:
    """A sentence that ranks the inputs, such as: Shares of the variance of EV: sigmam 71% and epse 24%."""
    if not (ranked := study.by_entry(outcome)):
        return ""
    name = study.names[outcome]
    if study.plan.method == ONE_AT_A_TIME:
        return f"Largest swings in {name}: {listing([f'{entry} {number(swing)}' for entry, swing in ranked], 8)}."
    rest = 1 - sum(share for _, share in ranked)
    shares = f"Shares of the variance of {name}: {listing([f'{e} {share:.0%}' for e, share in ranked], 8)}."
    if rest < 0.005:
        return shares
    return f"{shares} The other {rest:.0%} is from inputs acting together, or from sharper bends."


def drawn(study: Study, place: int, most: int) -> str:
    """A draw's numbers, as settings."""
    numbers = study.numbers[place]
    moved = (numbers != middles(study.inputs)) | (study.plan.method != ONE_AT_A_TIME)
    settings = zip(study.inputs, numbers.tolist(), moved, strict=True)
    return listing([f"{each.heading}{value:.6g}" for each, value, shown in settings if shown], most)


def share(value: float) -> str:
    """A share of the draws as text. Only all of them are 100%, and only none are 0%."""
    return f"{value:.0%}" if value in (0, 1) or 0.01 <= value <= 0.99 else "<1%" if value < 0.5 else ">99%"


def report(study: Study, notes: list[str]) -> Report:
    rows = [["", *HEADINGS]]
    for k, outcome in enumerate(study.outcomes[:MOST_RESULTS]):
        *figures, same = study.figures(k)
        shown = ["" if figure is None else number(figure) for figure in figures]
        sign = "" if same is None else share(same)
        rows.append([f"{study.names[k]}, {outcome.unit}", *shown, sign, most_important(study, k)])
    used = [column for column in range(len(rows[0])) if any(row[column] for row in rows[1:])]
    lines = [status(study), *(f"{label}: {text}." for label, text in experiment(study).items()), ""]
    lines += columns([row[column] for column in used] for row in rows)
    if len(study.outcomes) > MOST_RESULTS:
        lines.append(f"and {len(study.outcomes) - MOST_RESULTS:,} more results")
    lines += ["", *filter(None, [ranking(study, 0), key(study)])]
    failures = list(study.failures.items())
    if failures:
        lines.append("")
    lines += [f"FAILED draw {k + 1} ({drawn(study, k, 6)}): {why}" for k, why in failures[:MOST_FAILURES]]
    if len(failures) > MOST_FAILURES:
        lines.append(f"and {len(failures) - MOST_FAILURES:,} more. The file from --draws-csv has them all.")
    text = with_notes(lines, [*study.notes, *notes])
    return Report(text, not failures, table=list(study.summary_rows()))
