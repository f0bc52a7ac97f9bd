"""The accounts of the model's SAM. A label such as `J.agr` says which set its account belongs to."""

from collections.abc import Sequence

from xlcge.text import listing, normal_label

# In the order of the SAM: each prefix, its role, and what it means.
PREFIXES = {
    "L": ("labour", "Labour"),
    "K": ("capital", "Capital"),
    "LAND": ("land", "Land or natural resource"),
    "H": ("household", "Household"),
    "F": ("enterprise", "Firm"),
    "J": ("activity", "Business industry"),
    "PUB": ("activity", "Public industry"),
    "I": ("commodity", "Commodity"),
    "X": ("export", "Exports"),
    "TIW": ("fcttx", "Tax on labour"),
    "TIK": ("fcttx", "Tax on capital"),
}
FIXED = {
    "GVT": ("government", "Government"),
    "ROW": ("bop", "Rest of the world"),
    "TD": ("dirtx", "Direct taxes"),
    "TM": ("imptx", "Tariffs"),
    "TI": ("indtx", "Taxes on products"),
    "INV": ("investment", "Saving and investment"),
    "VSTK": ("stocks", "Changes in stocks"),
}
INDUSTRIES, CAPITAL, PRIVATE = ("J", "PUB"), ("K", "LAND"), ("H", "F")
AGENTS = (*PRIVATE, "GVT", "ROW")
COMPANIONS = {"I": "X", "L": "TIW", "K": "TIK", "LAND": "TIK"}  # each of these has one of those


def kind_of(account: str) -> str:
    return account.partition(".")[0]


def bare(account: str) -> str:
    return account.partition(".")[2] or account


def companion(account: str) -> str:
    return f"{COMPANIONS[kind_of(account)]}.{bare(account)}"


def rivals(kind: str) -> tuple[str, ...]:
    """The kinds of account that share a set with this one, and so cannot share a label."""
    return next((kinds for kinds in (INDUSTRIES, CAPITAL, AGENTS) if kind in kinds), (kind,))


def roles_of(sectors: Sequence[str]) -> tuple[str, ...]:
    return tuple((PREFIXES | FIXED)[kind_of(account)][0] for account in (*sectors, *FIXED))


def label_fault(sectors: Sequence[str], number: int) -> str | None:
    account = sectors[number]
    kind = kind_of(account)
    if kind not in PREFIXES or not account.partition(".")[2].strip():
        starts = listing([f"{prefix}." for prefix in PREFIXES], 12, "or")
        return f'"{account}" does not say what kind of account it is. Start it with {starts}, as in J.agr.'
    for other in (*sectors[:number], *FIXED):
        if kind_of(other) in rivals(kind) and normal_label(bare(other)) == normal_label(bare(account)):
            return f'"{account}" and "{other}" are in one set, so they need different labels. Rename one.'
    if kind in COMPANIONS and companion(account) not in sectors:
        return f'"{account}" needs a column "{companion(account)}" to go with it. Add or rename one.'
    owners = [companion(other) for other in sectors if kind_of(other) in COMPANIONS]
    if kind in COMPANIONS.values() and account not in owners:
        return f'"{account}" goes with no commodity or factor of that label. Rename it, or merge it too.'
    return None
