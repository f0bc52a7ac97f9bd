"""The broad kinds of account, and the pattern of payments that is usual for each."""

import numpy as np

from xlcge.sam.matrix import Array

# A producer pays factors. A good pays its producers and the world. A relay, such as a margin or stock
# changes, only passes money on to goods.
KINDS = (
    "producer", "good", "relay", "factor", "household", "enterprise", "government",
    "tax", "subsidy", "investment", "depreciation", "world",
)  # fmt: skip
PRODUCER, GOOD, RELAY, FACTOR, HOUSEHOLD, ENTERPRISE = range(6)
GOVERNMENT, TAX, SUBSIDY, INVESTMENT, DEPRECIATION, WORLD, UNKNOWN = range(6, 13)
SUPPLY = (PRODUCER, GOOD, RELAY)

# The most that is usual, in percent: of the row's spending that goes to each column ...
_PAYS = (
    # pro good relay fact  hh  ent  gov  tax  sub  inv  dep  world
    (100, 100,  50, 100,   0,   0,  30,  80,   0,   0,  30, 100),  # producer
    (100, 100, 100,   0,   0,   0,  40,  90,   0,   0,   0, 100),  # good
    (100, 100,   0,   0,   0,   0,   0,  30,   0,   0,   0,  50),  # relay
    (  0,   0,   0,   0, 100, 100,  40,  40,   0,  30,  40,  70),  # factor
    (100, 100,   0,   2,  30,  20,  50,  45,   0,  70,  30,  15),  # household
    (  3,   3,   0,   0, 100,  50,  60,  60,   0, 100,  50,  60),  # enterprise
    (100, 100,   0,   5,  80,  50, 100,  30,  50,  70,   5,  40),  # government
    (  0,   0,   0,   0,   0,   0, 100,   0,   0,   0,   0,   0),  # tax
    (100, 100,   0,   0,   0,   0,   0,   0,   0,   0,   0,   0),  # subsidy
    (100, 100,  50,   0,   0,   0,  20,  30,   0,  60,   0,  70),  # investment
    (  0,   0,   0,   0,   0,   0,   0,   0,   0, 100,   0,   0),  # depreciation
    (100, 100, 100,  25,  50,  25,  50,   3,   0,  70,   0, 100),  # world
)  # fmt: skip
# ... and of the row's receipts that come from each column.
_RECEIVES = (
    # pro good relay fact  hh  ent  gov  tax  sub  inv  dep  world
    (100, 100, 100,   0, 100,   5, 100,   0,  50, 100,   0, 100),  # producer
    (100, 100, 100,   0, 100,   5, 100,   0,  50, 100,   0, 100),  # good
    (100, 100,   0,   0,   0,   0,   0,   0,   0, 100,   0, 100),  # relay
    (100,   0,   0,   0,   3,   0,  15,   0,   0,   0,   0,  25),  # factor
    (  0,   0,   0, 100,  50, 100,  60,   0,   0,   0,   0,  50),  # household
    (  0,   0,   0, 100,  30,  50,  40,   0,   0,   0,   0,  30),  # enterprise
    ( 90,  90,   0,  30, 100,  60, 100, 100,   0,  20,   0,  60),  # government
    (100, 100,  10, 100, 100, 100,  40,   0,   0, 100,   0,  30),  # tax
    (  0,   0,   0,   0,   0,   0, 100,   0,   0,   0,   0,   0),  # subsidy
    (  0,   0,   0,  40, 100, 100, 100,   0,   0,  50, 100, 100),  # investment
    (100,   0,   0, 100, 100, 100,  30,   0,   0,   0,   0,   0),  # depreciation
    (100, 100,  30,  40,  20,  40,  30,   0,   0,  60,   0, 100),  # world
)  # fmt: skip

# What makes each kind what it is: the least share of its spending, or of its receipts, with these kinds.
Needs = dict[int, tuple[float, tuple[int, ...]]]
_MUST_PAY: Needs = {
    PRODUCER: (0.002, (FACTOR,)),
    GOOD: (0.02, (PRODUCER, RELAY, WORLD)),
    RELAY: (0.5, SUPPLY),
    FACTOR: (0.3, (HOUSEHOLD, ENTERPRISE)),
    HOUSEHOLD: (0.25, SUPPLY),
    ENTERPRISE: (0.1, (HOUSEHOLD, INVESTMENT, GOVERNMENT, TAX)),
    GOVERNMENT: (0.1, (*SUPPLY, GOVERNMENT)),
    TAX: (0.9, (GOVERNMENT,)),
    SUBSIDY: (0.9, SUPPLY),
    INVESTMENT: (0.25, (*SUPPLY, INVESTMENT)),
    DEPRECIATION: (0.9, (INVESTMENT,)),
    WORLD: (0.25, (*SUPPLY, WORLD)),
}
_MUST_RECEIVE: Needs = {
    FACTOR: (0.6, (PRODUCER,)),
    HOUSEHOLD: (0.15, (FACTOR,)),
    ENTERPRISE: (0.4, (FACTOR,)),
    GOVERNMENT: (0.3, (TAX, HOUSEHOLD, GOVERNMENT, *SUPPLY)),
    SUBSIDY: (0.9, (GOVERNMENT,)),
    INVESTMENT: (0.1, (HOUSEHOLD, ENTERPRISE, GOVERNMENT, DEPRECIATION, INVESTMENT)),
    WORLD: (0.3, (*SUPPLY, WORLD)),
}

# The misfit of one more account of each kind, and of an economy with next to none.
RARITY = np.array([0, 0.02, 0.2, 0.03, 0.06, 0.12, 0.3, 0.05, 0.25, 0.3, 0.15, 0.3])
ABSENCE = np.array([5, 0, 0, 5, 5, 0, 1.2, 0, 0, 1.2, 0, 1.2])


def usual(apart: bool, pooled: bool) -> list[tuple[Array, Array]]:
    """The largest usual shares, and the weights of the needed ones, for spending and for receipts.

    `apart` says that activities and commodities have separate accounts. `pooled` says that all income and
    taxes go to one account that shares them out, GTAP's regional household, which counts as an enterprise.
    """
    pays, receives = np.array(_PAYS) / 100, np.array(_RECEIVES) / 100
    must_pay, must_receive = dict(_MUST_PAY), dict(_MUST_RECEIVE)
    if apart:
        # Only goods are bought, but for what households grow themselves and what is exported directly.
        pays[:, PRODUCER] *= np.isin(np.arange(UNKNOWN), (GOOD, SUBSIDY, WORLD))
        pays[HOUSEHOLD, PRODUCER], pays[GOVERNMENT, PRODUCER], pays[PRODUCER, WORLD] = 0.5, 0.1, 0.5
        receives[PRODUCER, [PRODUCER, INVESTMENT]] = 0
        must_receive[PRODUCER] = (0.1, (GOOD, WORLD))
    else:
        # Here a good that pays no factors is one that is only imported.
        must_pay[GOOD] = (0.5, (WORLD,))
        receives[GOOD, WORLD] = 0.3
    if pooled:
        pays[TAX, ENTERPRISE], receives[ENTERPRISE, TAX], receives[GOVERNMENT, ENTERPRISE] = 1, 0.6, 1
        must_pay[TAX] = must_receive[HOUSEHOLD] = must_receive[GOVERNMENT] = (0.9, (ENTERPRISE,))
    return [(pays, _weights(must_pay)), (receives, _weights(must_receive))]


def _weights(needs: Needs) -> Array:
    """The weights that turn an account's shares into the fraction of each kind's need that they meet."""
    weights = np.ones((UNKNOWN + 1, UNKNOWN))
    for kind, (least, partners) in needs.items():
        weights[:, kind] = np.isin(np.arange(UNKNOWN + 1), (*partners, UNKNOWN)) / least
    return weights
