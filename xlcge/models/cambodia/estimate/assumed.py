"""What the project assumes about factors, trade and taxes: model-labelled estimates, not survey data.

Amounts are in US$ million. Who buys what is in `purchases.py`.
"""

from xlcge.models.cambodia.estimate.notation import by_sector

# Of all value added. Above 0.446, public administration's wages would exceed its value added.
LABOUR_SHARE = 0.42

# Per cent of a sector's wages; any sector not listed has the default.
SKILLED = by_sector(
    "pdr gro v_f osd c_b pfb ocr ctl oap frs fsh 1, ely wtr ros 35, cmn ofi isr obs 50, osg 65"
)
SKILLED_DEFAULT = 12

# Per cent of the value added that does not go to labour. Capital has the rest.
LAND = by_sector("pdr gro v_f osd c_b pfb ocr 70, ctl oap 40")
RESOURCES = by_sector("frs 60, fsh 45, omn 45")

# The sectors whose output follows from each published ratio of value added to output.
RATIO_APPLIES_TO = {
    "agriculture": "pdr gro v_f osd c_b pfb ocr ctl oap frs fsh",
    "mining": "omn",
    "food": "cmt omt vol mil pcr sgr ofd b_t",
    "textiles": "tex wap lea",
    "wood": "lum ppp",
    "chemicals": "p_c crp",
    "non-metal minerals": "nmm",
    "metals": "i_s nfm fmp mvh otn ele ome omf",
    "utilities": "ely wtr",
    "construction": "cns",
    "trade": "trd",
    "inland transport": "otp wtp atp",
    "communication": "cmn",
    "finance": "ofi isr",
    "real estate": "obs dwe",
    "public administration": "osg",
    "other services": "ros",
}
# Of the value added of `trd`, which holds both trade and hotels.
HOTEL_SHARE = 0.3
# At the published 0.34, which is for 2007, garment output would be less than garment exports.
TEXTILES_RATIO = 0.29
# Milling adds little to the value of paddy. The other food sectors keep the group at its published ratio.
RICE_MILLING_RATIO = 0.08

# Trade in goods, in the World Bank's classes. Each class is scaled to its published share of merchandise
# trade, and "fuels and ores" takes what those shares leave. Services are scaled to the rest of the total.
MERCHANDISE_EXPORTS = 2050
EXPORTS = {
    "manufactures": by_sector(
        "wap 1860, lea 42, tex 30, lum 10, ppp 4, crp 18, fmp 1, mvh 3, otn .4, ele 12, ome 6, omf 8"
    ),
    "farm raw materials": by_sector("ocr 35, frs 8"),
    "food": by_sector("fsh 3, ofd 1.5, pcr 1.5, pdr .5, gro .8, v_f .7, osd .8, ctl .5, b_t 1"),
    "fuels and ores": by_sector("omn 1.7, nfm .3"),
    "services": by_sector("trd 270, otp 80, atp 65, wtp 8, cmn 30, ros 140, obs 22, osg 6, ofi 3, cns 2"),
}
MERCHANDISE_IMPORTS = 2780
IMPORTS = {
    "manufactures": by_sector(
        "tex 1010, wap 45, lea 28, lum 6, ppp 70, crp 250, nmm 80, i_s 60, fmp 52, mvh 125, otn 80, ele 90, "
        "ome 215, omf 58"
    ),
    "farm raw materials": by_sector("pfb 36, wol 8, ocr 24, frs 4"),
    "food": by_sector(
        "pdr .5, wht 6, gro 1, v_f 7, osd .5, ctl .5, oap 3, fsh 1.5, cmt 1, omt 2, vol 8, mil 12, pcr 11, "
        "sgr 20, ofd 45, b_t 95"
    ),
    "fuels and ores": by_sector("p_c 310, col 1, omn 4, nfm 10"),
    "services": by_sector(
        "ely 4, cns 25, trd 35, otp 40, wtp 70, atp 70, cmn 20, ofi 14, isr 22, obs 100, ros 26, osg 10"
    ),
}

# Per cent collected, before all are scaled to the published customs duties. Exporters import their cloth,
# and approved investors their machines, free of duty.
TARIFFS = by_sector(
    "pdr wht gro osd ctl 3, v_f oap fsh 10, ocr 7, frs pfb wol 3, col omn 2, "
    "cmt omt 12, vol pcr sgr 4, mil ofd 7, b_t 9, tex .3, wap 6, lea 3, lum 7, ppp 2, p_c 8, crp 2.5, "
    "nmm 4, i_s nfm 2, fmp 4, mvh 12, otn 7, ele 5, ome 2, omf 4"
)
# Per cent of the border price: duties on rubber, timber, fish and live animals, and garment licence fees.
EXPORT_TAXES = by_sector("ocr 6, frs 10, fsh 10, ctl 10, lum 5, wap .7")
# Per cent of output: excises, royalties and licence fees.
OUTPUT_TAXES = by_sector("b_t 10, frs 1.5, fsh .4, omn 2, trd .4, atp 2, cmn 2, ros 1")

# Per cent on top of a buyer's purchases. Households pay what is left of the published indirect taxes.
INVESTMENT_TAX = 2.5
INPUT_TAX = 1.5
UNTAXED_BUYERS = "pdr gro v_f osd c_b pfb ocr ctl oap frs fsh tex wap lea osg"

# The published totals leave households and government 53 of saving between them, and this transfer decides
# the split. It stands for all current spending other than consumption, some of it paid for by aid.
TRANSFERS = 220
