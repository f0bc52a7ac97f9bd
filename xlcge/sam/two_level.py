"""The roles that PEP's two-level labels, such as `J.agr` and `AG.gvt`, state outright."""

import numpy as np

from xlcge.sam.matrix import Sam
from xlcge.sam.words import suggested
from xlcge.text import normal_label

SETS = ("l", "k", "ag", "j", "i", "x", "oth")
_BY_SET = {"l": "labour", "j": "activity", "i": "commodity", "x": "export"}
_BY_LABEL = {
    "ag.gvt": "government",
    "ag.row": "bop",
    "ag.td": "dirtx",
    "ag.tm": "imptx",
    "ag.ti": "indtx",
    "oth.inv": "investment",
    "oth.vstk": "stocks",
}


def stated_roles(sam: Sam) -> dict[int, str]:
    """The roles that the labels state, by position; none unless the SAM is laid out as PEP's.

    Households and firms are left to their payments.
    """
    labels = [normal_label(label) for label in sam.labels]
    sets, names = ([label.partition(".")[part] for label in labels] for part in (0, 2))
    factors = np.isin(sets, ("l", "k"))
    if not (set(sets) <= set(SETS) and sam.values[np.ix_(factors, np.isin(sets, "j"))].any()):
        return {}
    taxed = {name for name, is_factor in zip(names, factors, strict=True) if is_factor}
    roles = {}
    for i, (label, kind, name) in enumerate(zip(labels, sets, names, strict=True)):
        if kind == "k":
            roles[i] = next((role for role in suggested(name) if role in ("land", "resource")), "capital")
        elif kind == "ag" and name in taxed and not sam.values[i, factors].any():
            roles[i] = "fcttx"
        elif role := _BY_SET.get(kind) or _BY_LABEL.get(label):
            roles[i] = role
    return roles
