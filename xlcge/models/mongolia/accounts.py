"""The accounts of the model's SAM, and the sets and tables that follow from them.

Accounts keep the user's labels, so their roles and attributes come with them as `Sectors.traits`.
"""

from collections.abc import Sequence

from xlcge.modelling import VALUE, Definition, Index
from xlcge.modelling.family import traits_of
from xlcge.modelling.items import NUMBER
from xlcge.sam.auxiliary import FORMS
from xlcge.sam.roles import FACTORS, TAXES

# The roles of the accounts that depend on the data, in the order of the SAM.
OWN_ROLES = ("activity", "commodity", *FACTORS, "enterprise", "household", "partner")
FIXED = {
    "Govnt": ("government", "Government"),
    "Invst": ("investment", "Saving and investment"),
    "DelSt": ("stocks", "Changes in stocks"),
    "Margn": ("margin", "Buyer of margin services"),
    "prdtx": ("prdtx", "Taxes on production"),
    "vattx": ("vattx", "Value added tax"),
    "exptx": ("exptx", "Export taxes"),
    "fcttx": ("fcttx", "Taxes on factors"),
    "fctts": ("fctts", "Subsidies on factors"),
    "indtx": ("indtx", "Sales taxes"),
    "imptx": ("imptx", "Tariffs"),
    "impts": ("impts", "Import subsidies"),
    "hldts": ("hldts", "Taxes on household purchases"),
    "dirtx": ("dirtx", "Direct taxes"),
    "ntbY": ("ntb", "Rents of non-tariff barriers"),
    "BOP": ("bop", "Balance of payments"),
}
ATTRIBUTES = ("zone", "regime", "skill")
OTHER_AGENTS = ("Govnt", "Invst", "DelSt", "Margn")
ONE_REGIME = "ALL"
MAKER = ".act"  # ends the account of an activity that has the label of its commodity
WEDGES = {"TAR": "imptx", "SUB": "impts", "NTB": "ntbY"}
LEVELS = {
    "xddY00": ("Base", "Marg", "User"),
    "xmtY00": ("Base", "User"),
    "XMY00": ("Base", "Tax", "Marg", "User"),
    "XEY00": ("Base", "Marg", "User"),
}
TRADE_TABLES = ("xddY00", "xmtY00", "XMY00", "IMPY00", "XEY00")
TABLES = (*TRADE_TABLES, "hldtsY00", "fcttx00", "fctts00", "eta00", "labvol00", "popsh00")


def roles_of(sectors: Sequence[str]) -> tuple[str, ...]:
    traits = traits_of(sectors)
    return (*(traits[account]["role"] for account in sectors), *(role for role, _ in FIXED.values()))


class AccountIndexes:
    """The model's sets. Any of `lt`, `nr`, `e` and `kt` may be empty, as may `ul` or `sl`."""

    def __init__(self, sectors: Sequence[str]) -> None:
        traits = traits_of(sectors)
        roles = dict(zip((*sectors, *FIXED), roles_of(sectors), strict=True))

        def having(*wanted: str) -> list[str]:
            return [account for role in wanted for account in sectors if roles[account] == role]

        def trait(account: str, name: str) -> str:
            return traits.get(account, {}).get(name, "")

        def index(name: str, accounts: Sequence[str]) -> Index:
            labels = [each.removesuffix(MAKER) if roles[each] == "activity" else each for each in accounts]
            return Index(name, labels, accounts)

        self.i = index("i", having("activity"))
        self.k, self.j = index("k", having("commodity")), index("j", having("commodity"))
        self.v, self.l = index("v", having(*FACTORS)), index("l", having("labour"))
        self.sl = index("sl", [each for each in self.l.labels if trait(each, "skill") == "skilled"])
        self.ul = index("ul", [each for each in self.l.labels if each not in self.sl.labels])
        self.kt, self.lt = index("kt", having("capital")), index("lt", having("land"))
        self.nr = index("nr", having("resource"))
        self.e, self.h = index("e", having("enterprise")), index("h", having("household"))
        self.r = index("r", having("partner"))
        self.a = index("a", [*having("activity", "household"), *OTHER_AGENTS])
        self.n = index("n", [*having("enterprise", "household"), "Govnt", "BOP"])
        self.f, self.tax = Index("f", ("Govnt", "Invst")), Index("tax", TAXES)
        self.md = Index("md", tuple(WEDGES))
        # By the label of each activity, and of each agent.
        self.zone = {
            label: trait(account, "zone") or "urban"
            for label, account in zip(self.i.labels, self.i.accounts, strict=True)
        }
        self.regime = {
            label: trait(account, "regime") or ONE_REGIME
            for label, account in zip(self.a.labels, self.a.accounts, strict=True)
        }
        self.tr = Index("tr", tuple(dict.fromkeys(self.regime.values())))

    def of_table(self, name: str) -> tuple[Index, ...]:
        """The indexes of an auxiliary table's columns."""
        return tuple(
            Index("pl", LEVELS[name]) if column == "pl" else getattr(self, column)
            for column in FORMS[name].columns
        )


def declare_tables(m: Definition, s: AccountIndexes) -> None:
    """Declare every auxiliary table, complete and in the SAM's units: `m.XMY00["Base", s.tr, s.r, s.k]`."""
    for name in TABLES:
        kind = NUMBER if name in ("eta00", "labvol00", "popsh00") else VALUE
        m.data(name, s.of_table(name), kind, FORMS[name].description)
