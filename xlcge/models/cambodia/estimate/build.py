"""Build the SAM from the published figures and the assumptions.

Amounts are whole thousands of dollars until the last step, so every account balances exactly and the
result does not depend on a machine's last digit.
"""

import numpy as np

from xlcge.models.cambodia.estimate import assumed, published, purchases
from xlcge.models.cambodia.estimate.balancing import Floats, Integers, apportion, ras, round_table, whole
from xlcge.models.cambodia.estimate.gtap_accounts import DESCRIPTIONS, LABELS, ROLES, SECTORS
from xlcge.models.cambodia.estimate.notation import by_sector
from xlcge.sam.matrix import Sam

MILLION = 1000  # thousands of dollars
N = len(SECTORS)
AT = {label: position for position, label in enumerate(LABELS)}
FACTORS = ("Unskl", "Skill", "Captl", "LandR", "natrs")
TAXES = ("indtx", "prdtx", "imptx", "exptx", "dirtx")


def estimate() -> Sam:
    """Cambodia in 2003, in US$ million: an estimate for teaching, not official data."""
    sam = np.zeros((len(LABELS), len(LABELS)), dtype=np.int64)
    value_added = _pay_factors(sam)
    output = _output(value_added)
    _trade(sam)
    sam[AT["prdtx"], :N] = whole(output * _rates(assumed.OUTPUT_TAXES))
    _buy_goods(sam, output, inputs=output - value_added - sam[AT["prdtx"], :N])
    _close_accounts(sam)
    return Sam(LABELS, sam / MILLION, ROLES, DESCRIPTIONS)


def _vector(numbers: dict[str, float], default: float = 0) -> Floats:
    vector = np.full(N, float(default))
    vector[[AT[label] for label in numbers]] = list(numbers.values())
    return vector


def _rates(per_cent: dict[str, float], default: float = 0) -> Floats:
    return _vector(per_cent, default) / 100


def _among(labels: str) -> Floats:
    return _vector(dict.fromkeys(labels.split(), 1))


def _pay_factors(sam: Integers) -> Integers:
    """Fill the factors' rows, and return each sector's value added."""
    industries = published.INDUSTRIES.values()
    within = np.array([_vector(industry.sectors) for industry in industries])
    within /= within.sum(axis=1, keepdims=True)
    total = (published.GDP - published.INDIRECT_TAXES) * MILLION
    value_added = apportion(total, np.array([industry.value_added for industry in industries]) @ within)
    wages = apportion(
        round(total * assumed.LABOUR_SHARE), np.array([industry.labour for industry in industries]) @ within
    )
    skilled = whole(wages * _rates(assumed.SKILLED, assumed.SKILLED_DEFAULT))
    rents = value_added - wages
    land = whole(rents * _rates(assumed.LAND))
    resources = whole(rents * _rates(assumed.RESOURCES))
    sam[[AT[factor] for factor in FACTORS], :N] = (
        wages - skilled,
        skilled,
        rents - land - resources,
        land,
        resources,
    )
    return value_added


def _output(value_added: Integers) -> Integers:
    """Each sector's output, output tax included, from the ratios of value added to output."""
    ratios = published.VALUE_ADDED_RATIOS | {"textiles": assumed.TEXTILES_RATIO}
    hotels = assumed.HOTEL_SHARE
    ratios["trade"] = 1 / ((1 - hotels) / ratios["trade"] + hotels / ratios["hotels"])
    output = np.zeros(N)
    for name, sectors in assumed.RATIO_APPLIES_TO.items():
        output += _among(sectors) * value_added / ratios[name]

    milling = AT["pcr"]
    extra = value_added[milling] / assumed.RICE_MILLING_RATIO - output[milling]
    other_food = output * (_among(assumed.RATIO_APPLIES_TO["food"]) - _among("pcr"))
    output -= extra * other_food / other_food.sum()
    output[milling] += extra
    return whole(output)


def _trade(sam: Integers) -> None:
    """Fill exports and imports, at border prices, and the taxes on them."""
    exports = _flows(
        published.EXPORTS, assumed.MERCHANDISE_EXPORTS, published.MERCHANDISE_EXPORT_SHARES, assumed.EXPORTS
    )
    imports = _flows(
        published.IMPORTS, assumed.MERCHANDISE_IMPORTS, published.MERCHANDISE_IMPORT_SHARES, assumed.IMPORTS
    )
    sam[:N, AT["ROW"]] = exports
    sam[AT["ROW"], :N] = imports
    sam[AT["exptx"], :N] = whole(exports * _rates(assumed.EXPORT_TAXES))
    sam[AT["imptx"], :N] = apportion(published.CUSTOMS_DUTIES * MILLION, imports * _rates(assumed.TARIFFS))


def _flows(
    total: int, merchandise: int, shares: dict[str, float], weights: dict[str, dict[str, float]]
) -> Integers:
    """Split exports or imports among classes of goods, and each class among its sectors."""
    amounts = {name: round(share * merchandise * MILLION) for name, share in shares.items()}
    amounts["fuels and ores"] = merchandise * MILLION - sum(amounts.values())
    amounts["services"] = (total - merchandise) * MILLION
    return np.sum([apportion(amount, _vector(weights[name])) for name, amount in amounts.items()], axis=0)


def _buy_goods(sam: Integers, output: Integers, inputs: Integers) -> None:
    """Fill what sectors and final buyers spend on each good, and the tax on those purchases."""
    households, government, investment = AT["hhsld"], AT["govnt"], AT["invst"]
    spending = np.zeros(len(LABELS), dtype=np.int64)
    spending[:N] = inputs
    spending[households] = published.CONSUMPTION * MILLION
    spending[government] = published.GOVERNMENT * MILLION
    spending[investment] = published.INVESTMENT * MILLION

    rates = np.zeros(len(LABELS))
    rates[:N] = (1 - _among(assumed.UNTAXED_BUYERS)) * assumed.INPUT_TAX / 100
    rates[investment] = assumed.INVESTMENT_TAX / 100
    sam[AT["indtx"]] = whole(spending * rates / (1 + rates))
    collected = sam[[AT[tax] for tax in TAXES]].sum()
    sam[AT["indtx"], households] = published.INDIRECT_TAXES * MILLION - collected
    spending -= sam[AT["indtx"]]

    supply = output + sam[[AT["ROW"], AT["imptx"], AT["exptx"]], :N].sum(axis=0) - sam[:N, AT["ROW"]]
    baskets = purchases.INPUTS | {
        "hhsld": purchases.HOUSEHOLDS,
        "govnt": purchases.GOVERNMENT,
        "invst": purchases.INVESTMENT,
    }
    weights = np.zeros((N, len(LABELS)))
    for buyer, basket in baskets.items():
        shares = _vector(by_sector(basket))
        weights[:, AT[buyer]] = spending[AT[buyer]] * shares / shares.sum()
    sam[:N] += round_table(ras(weights, supply, spending), supply, spending, slack=households)


def _close_accounts(sam: Integers) -> None:
    """Pass income on to households and government, and what each account has left to saving."""

    def pass_on(payer: str, receiver: str) -> None:
        sam[AT[receiver], AT[payer]] = sam[AT[payer]].sum() - sam[:, AT[payer]].sum()

    share = published.INCOME_TAX_SHARE
    sam[AT["dirtx"], AT["hhsld"]] = round(published.INDIRECT_TAXES * MILLION * share / (1 - share))
    sam[AT["depry"], AT["hhsld"]] = published.DEPRECIATION * MILLION
    sam[AT["hhsld"], AT["govnt"]] = assumed.TRANSFERS * MILLION
    sam[AT["bop"], AT["ROW"]] = published.IMPORTS * MILLION
    sam[AT["ROW"], AT["bop"]] = published.EXPORTS * MILLION
    for factor in FACTORS:
        pass_on(factor, "hhsld")
    for tax in TAXES:
        pass_on(tax, "govnt")
    for saver in ("hhsld", "govnt", "depry", "bop"):
        pass_on(saver, "invst")
