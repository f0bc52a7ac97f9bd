"""What the models share in fitting a SAM to their accounts: the record of each rule, and the first checks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from xlcge.errors import InputError
from xlcge.sam.check import judge
from xlcge.sam.matrix import Array, Mask, Sam
from xlcge.sam.roles import FACTORS, FOREIGN, having
from xlcge.text import figure, listing

Block = tuple[Sequence[str], Sequence[str]]  # the kinds of account that receive, and those that pay


@dataclass(frozen=True)
class Step:
    """A rule that was applied, the amount that it moved, and the accounts that it touched."""

    rule: str
    amount: float
    accounts: tuple[str, ...] = ()

    def __str__(self) -> str:
        names = f" ({listing(self.accounts)})" if self.accounts else ""
        return f"{self.rule}: {figure(self.amount)}{names}."


@dataclass(frozen=True)
class Folded:
    """A published SAM once it has been fitted to a model's accounts.

    Args:
        sam: the SAM in the model's layout.
        steps: the rules that led to it.
        homes: the account that each published one is now in.
        groups: each account's group, for a model whose accounts do not keep their published labels.

    Example:
        >>> from xlcge.modelling import Folded, Sam
        >>> import numpy as np
        >>> sam = Sam(("farms", "hh"), np.array([[0.0, 100.0], [100.0, 0.0]]))
        >>> Folded(sam, (), {"farms": "farms", "rural": "hh", "urban": "hh"}).homes["rural"]
        'hh'
    """

    sam: Sam
    steps: tuple[Step, ...]
    homes: dict[str, str]
    groups: dict[str, str] | None = None


def step(rule: str, amounts: Array, accounts: Sequence[str]) -> list[Step]:
    """The step for an amount per account, naming the largest first; or none, if nothing moved."""
    moved = np.abs(amounts)
    names = tuple(accounts[i] for i in np.argsort(-moved, kind="stable") if moved[i])
    return [Step(rule, float(moved.sum()), names)] if names else []


def combined(steps: Iterable[Step]) -> tuple[Step, ...]:
    """One step for each rule, in the order first applied."""
    total: dict[str, Step] = {}
    for new in steps:
        old = total.get(new.rule, Step(new.rule, 0.0))
        total[new.rule] = Step(
            new.rule, old.amount + new.amount, tuple(dict.fromkeys(old.accounts + new.accounts))
        )
    return tuple(total.values())


def hides_typo(source: Sam, folded: Sam) -> bool:
    """Whether folding cancels a typo. One between two foreign accounts is in a cell that nothing reads."""
    verdict = judge(source)
    if verdict.kind != "typo" or having(source, *FOREIGN)[list(verdict.accounts)].all():
        return False
    return bool(np.abs(folded.gaps).max() <= np.abs(source.gaps).max() / 2)


def require_an_economy(sam: Sam) -> None:
    needed = {"sector or activity": ("sector", "activity"), "factor": FACTORS, "household": ("household",)}
    if missing := [name for name, roles in needed.items() if not (having(sam, *roles) & sam.used).any()]:
        raise InputError(
            f"No {listing(missing, last='or')} was found among the SAM's accounts. "
            "Give the roles on the Accounts sheet, or in a table `account,role` (--accounts)."
        )


def leave_out_ignored(sam: Sam) -> tuple[Sam, list[Step]]:
    """The SAM without the accounts whose role is ignore, and the step that says so."""
    left = np.flatnonzero(ignored := having(sam, "ignore"))
    amounts = np.maximum(np.abs(sam.values[left]).sum(axis=1), np.abs(sam.values[:, left]).sum(axis=0))
    steps = step("Accounts whose role is ignore were left out", amounts, [sam.labels[i] for i in left])
    return sam.only(np.flatnonzero(~ignored).tolist()), steps


def cells_in(kinds: Sequence[str], *blocks: Block) -> Mask:
    """Which cells of a SAM whose accounts are of these kinds are in one of the blocks."""
    found: Mask = np.any([np.outer(np.isin(kinds, to), np.isin(kinds, by)) for to, by in blocks], axis=0)
    return found


def refuse_cells(sam: Sam, wrong: Mask, problem: str) -> None:
    for row, column in np.argwhere(wrong)[:1].tolist():
        raise InputError(
            f"{sam.labels[column]} pays {figure(sam.values[row, column])} to {sam.labels[row]}, {problem}",
            sam.where(row, column) or "The SAM",
        )


def require_payments(sam: Sam, model: str, read: Mask, unsigned: Mask) -> None:
    """Refuse a cell that the model does not read, or a negative one among those that cannot be."""
    unread = f"and the {model} model has no such payment. Move it, or correct the role of one of them."
    refuse_cells(sam, ~read & (sam.values != 0), unread)
    negative = "and this flow cannot be negative. Correct it, or aggregate it with another."
    refuse_cells(sam, unsigned & (sam.values < 0), negative)


def require_flow(sam: Sam, model: str, name: str, cells: Mask) -> None:
    if not sam.values[cells].sum() > 0:
        raise InputError(
            f"The {model} model needs {name}, and this SAM has none. Check the roles of its accounts."
        )
