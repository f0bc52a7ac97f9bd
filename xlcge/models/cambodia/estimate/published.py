"""Published figures for Cambodia, each under its source. Amounts are in US$ million."""

from typing import NamedTuple

from xlcge.models.cambodia.estimate.notation import by_sector

# Sothea Oum, "An Estimation of Input-Output Table for the Cambodian Economy 2003", Centre of Policy
# Studies, 2007. The paper prints GDP as 4,533; these parts sum to 4,529.
CONSUMPTION = 3811
GOVERNMENT = 242
INVESTMENT = 1016
EXPORTS = 2676
IMPORTS = 3216
GDP = CONSUMPTION + GOVERNMENT + INVESTMENT + EXPORTS - IMPORTS
INDIRECT_TAXES = 307
CUSTOMS_DUTIES = 99


class Industry(NamedTuple):
    """An industry, with its shares of the nation's value added and labour income, and its sectors' shares of its
    own.
    """

    value_added: float
    labour: float
    sectors: dict[str, float]


# The same paper. Sectors that are not listed have no value added.
INDUSTRIES = {
    "paddy": Industry(0.0864, 0.1502, by_sector("pdr 1")),
    "other crops": Industry(
        0.0838, 0.1610, by_sector("gro .0671, v_f .4514, osd .0914, c_b .0279, pfb .0015, ocr .3607")
    ),
    "livestock": Industry(0.0540, 0.0851, by_sector("ctl .3888, oap .6112")),
    "fishing": Industry(0.0987, 0.0980, by_sector("fsh 1")),
    "forestry": Industry(0.0264, 0.0021, by_sector("frs 1")),
    "mining": Industry(0.0033, 0.0025, by_sector("omn 1")),
    "food, drink and tobacco": Industry(
        0.0294,
        0.0272,
        by_sector("cmt .0328, omt .1353, vol .066, mil .014, pcr .079, sgr .0847, ofd .3869, b_t .2012"),
    ),
    "textiles, clothing and footwear": Industry(0.1419, 0.1187, by_sector("tex .0460, wap .9264, lea .0276")),
    "wood and paper": Industry(0.0048, 0.0011, by_sector("lum .7361, ppp .2639")),
    "chemicals and rubber": Industry(0.0084, 0.0092, by_sector("p_c .1446, crp .8554")),
    "non-metal minerals": Industry(0.0023, 0.0040, by_sector("nmm 1")),
    "other manufacturing": Industry(
        0.0152,
        0.0113,
        by_sector("i_s .0432, nfm .0145, fmp .0523, mvh .1803, otn .0089, ele .3452, ome .1984, omf .1570"),
    ),
    "utilities": Industry(0.0050, 0.0027, by_sector("ely .7490, wtr .2510")),
    "construction": Industry(0.0610, 0.0543, by_sector("cns 1")),
    "trade and hotels": Industry(0.1340, 0.1344, by_sector("trd 1")),
    "transport and communication": Industry(
        0.0656, 0.0210, by_sector("otp .5817, wtp .0381, atp .1814, cmn .1980")
    ),
    "finance": Industry(0.0106, 0.0036, by_sector("ofi .8254, isr .1706")),
    "public administration": Industry(0.0206, 0.0462, by_sector("osg 1")),
    "real estate and business": Industry(0.0717, 0.0217, by_sector("obs .2653, dwe .7347")),
    "other services": Industry(0.0768, 0.0457, by_sector("ros 1")),
}

# World Bank, World Development Indicators (December 2013 edition), for 2003.
MERCHANDISE_EXPORT_SHARES = {"manufactures": 0.973, "farm raw materials": 0.021, "food": 0.005}
MERCHANDISE_IMPORT_SHARES = {"manufactures": 0.780, "farm raw materials": 0.026, "food": 0.077}
DEPRECIATION = 423
INCOME_TAX_SHARE = 0.108  # of all tax revenue

# Asian Development Bank, input-output tables for 2007: value added over output.
VALUE_ADDED_RATIOS = {
    "agriculture": 0.75,
    "mining": 0.66,
    "food": 0.26,
    "textiles": 0.34,
    "wood": 0.42,
    "chemicals": 0.53,
    "non-metal minerals": 0.53,
    "metals": 0.51,
    "utilities": 0.15,
    "construction": 0.51,
    "trade": 0.57,
    "hotels": 0.40,
    "inland transport": 0.54,
    "communication": 0.55,
    "finance": 0.83,
    "real estate": 0.60,
    "public administration": 0.50,
    "other services": 0.71,
}
