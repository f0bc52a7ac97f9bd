"""The accounts of the model's SAM, and making a SAM fit to calibrate on."""

from dataclasses import replace

from xlcge.errors import InputError
from xlcge.models.cambodia.fitting.ledger import Ledger
from xlcge.models.cambodia.fitting.repairs import repair
from xlcge.models.cambodia.fitting.unread_flows import reroute
from xlcge.sam.aggregate import merge
from xlcge.sam.balance import settle
from xlcge.sam.fitting.folding import Folded, Step, combined
from xlcge.sam.matrix import Sam
from xlcge.text import normal_label

# They follow the sectors, in this order: label, role and description.
ACCOUNTS = (
    ("lab", "labour", "Labour"),
    ("kap", "capital", "Capital"),
    ("fct", "land", "Land and other sector-specific factors"),
    ("hh", "household", "Households"),
    ("gov", "government", "Government"),
    ("inv", "investment", "Saving and investment"),
    ("depr", "depreciation", "Depreciation"),
    ("marg", "margin", "Trade and transport services sold abroad"),
    ("indtx", "indtx", "Taxes on purchases"),
    ("prdtx", "prdtx", "Taxes on output"),
    ("dirtx", "dirtx", "Direct tax"),
    ("imptx", "imptx", "Tariffs"),
    ("exptx", "exptx", "Export taxes"),
    ("row", "bop", "Rest of the world"),
)
LABELS = tuple(label for label, _, _ in ACCOUNTS)


def arrange(sam: Sam) -> Sam:
    """Any SAM in the model's layout: its sectors in their own order, then exactly `LABELS`.

    Each rule that folds other accounts into these adds a note. Gaps are carried along.
    """
    result = fit_accounts(sam)
    doubts = [f"Check this role. {guess}" for guess in (result.sam.source or sam).guesses if guess.doubtful]
    return result.sam.noting(*doubts, *map(str, result.steps))


def fit_accounts(sam: Sam) -> Folded:
    """Any SAM in the model's layout, as from `arrange`, but with the rules applied kept apart from its notes."""
    if not _has_own_accounts(sam):
        # Imported here, since a Solve needs neither.
        from xlcge.models.cambodia.fitting.mapping import fold
        from xlcge.sam.recognise import recognise

        result = fold(sam if sam.roles else recognise(sam), LABELS)
        return replace(result, sam=_described(result.sam))
    labels = (*(label for label in sam.labels if normal_label(label) not in LABELS), *LABELS)
    position = {normal_label(label): i for i, label in enumerate(labels)}
    groups = [position[normal_label(label)] for label in sam.labels]
    homes = {label: labels[group] for label, group in zip(sam.labels, groups, strict=True)}
    return Folded(_described(merge(sam, groups, labels)), (), homes)


def _has_own_accounts(sam: Sam) -> bool:
    """Whether the accounts are the model's own, perhaps in another order or with an empty one missing."""
    keys = [normal_label(label) for label in sam.labels]
    own = set(keys) & set(LABELS)
    if len(own) < len(LABELS) - 1 or len(own) == len(keys):
        return False
    roles = {label: role for label, role, _ in ACCOUNTS}
    used = sam.used
    # An aggregate has the role of its largest member, which may be a relative of the model's own.
    alike = {"partner": "bop", "resource": "land", "enterprise": "household", "stocks": "investment"}
    return all(
        alike.get(role, role) == roles.get(keys[i], "sector") or not used[i]
        for i, role in enumerate(sam.roles)
    )


def repair_sam(sam: Sam) -> tuple[Sam, tuple[Step, ...]]:
    """A balanced, arranged SAM with every flow where the model reads it, and the rules that this took."""
    ledger = Ledger(sam)
    reroute(ledger)
    repair(ledger)
    if not ledger.steps:
        return _described(sam), ()
    # The rules keep balance, but only to the precision of the largest amount that they moved.
    polished = settle(replace(sam, values=ledger.tidied(), source=None), force=True)
    return _described(polished), combined(ledger.steps)


def _described(sam: Sam) -> Sam:
    count = len(sam.labels) - len(LABELS)
    if count < 1 or sam.labels[count:] != LABELS:
        raise InputError(f"The SAM needs its sectors, and then the accounts {' '.join(LABELS)}.")
    return replace(
        sam,
        roles=("sector",) * count + tuple(role for _, role, _ in ACCOUNTS),
        descriptions=(sam.descriptions[:count] or ("",) * count) + tuple(text for _, _, text in ACCOUNTS),
    )
