"""The reference solutions of the Cambodia model, which are read in place."""

import csv
import json

CASES = range(8)
# A difference of large flows carries their rounding, which differs between processors. The last binary digit
# of a flow of a million is 1e-10, so a gap in such a value means nothing until it is compared with the flows.
ROUNDING = 1e-13  # as a share of the largest flow
DIFFERENCES = {"walras", "globeslack", "kapgov", "evh", "evr", "cvh", "cvr"}


def case(shared, number):
    """The SAM's path, the settings, and the expected (base, value) by variable and labels."""
    folder = shared / "reference" / "cambodia"
    entry = json.loads((folder / "cases.json").read_text())[number]
    with (folder / entry["expected"]).open() as file:
        return folder / entry["sam"], entry["set"], by_variable(csv.DictReader(file))


def by_variable(rows):
    return {
        (row["variable"].lower(), row["index1"], row["index2"]): (float(row["base"]), float(row["value"]))
        for row in rows
    }


def largest_gap(found, expected):
    """Relative to the base value. Where that is zero it is absolute, less any rounding of `DIFFERENCES`."""
    rounding = ROUNDING * max(abs(base) for base, _ in expected.values())

    def measure(key):
        gap = max(abs(mine - theirs) for mine, theirs in zip(found[key], expected[key], strict=True))
        if base := expected[key][0]:
            return gap / abs(base)
        return max(gap - rounding, 0) if key[0] in DIFFERENCES else gap

    return max(map(measure, expected))
