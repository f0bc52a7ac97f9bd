"""Who buys what, as the project assumes it: model-labelled estimates, not survey data.

These are starting weights, which the build scales until each good's uses equal its supply. Home-made and
imported goods are not told apart, and a trade or transport margin is a purchase of that service.
"""

# Buyers, and roughly the per cent of their inputs that each good makes up.
INPUTS = {
    "pdr": "pdr 30, crp 28, ctl 7, p_c 8, fmp 3, ome 2, trd 14, otp 6, ofi 2",
    "gro": "gro 22, crp 34, p_c 10, fmp 4, trd 19, otp 9, ofi 2",
    "v_f": "v_f 22, crp 32, p_c 10, fmp 3, trd 21, otp 10, ofi 2",
    "osd": "osd 28, crp 30, p_c 9, fmp 3, trd 19, otp 9, ofi 2",
    "c_b": "c_b 22, crp 34, p_c 10, fmp 3, trd 17, otp 12, ofi 2",
    "pfb": "pfb 15, crp 40, p_c 10, fmp 4, trd 20, otp 9, ofi 2",
    "ocr": "ocr 36, crp 26, p_c 8, fmp 3, trd 16, otp 8, ofi 2, obs 1",
    "ctl": "ctl 20, pdr 24, gro 14, ocr 20, ofd 5, crp 3, trd 10, otp 4",
    "oap": "oap 10, pdr 22, gro 24, osd 8, pcr 6, v_f 5, ofd 10, crp 2, trd 9, otp 4",
    "frs": "frs 30, p_c 18, fmp 4, ome 5, trd 20, otp 20, obs 2, ofi 1",
    "fsh": "fsh 34, p_c 16, tex 5, ofd 6, frs 3, lum 2, otn 3, omn 1, trd 20, otp 5, wtp 3, ofi 2",
    "omn": "omn 8, p_c 32, crp 8, ome 12, ely 6, trd 12, otp 18, obs 4",
    "cmt": "ctl 82, ely 2, trd 11, otp 5",
    "omt": "oap 82, ely 2, trd 11, otp 5",
    "vol": "osd 74, vol 5, crp 3, p_c 2, ely 2, trd 10, otp 4",
    "mil": "mil 52, sgr 20, vol 4, fmp 6, ppp 3, ely 3, trd 9, otp 3",
    "pcr": "pdr 90, p_c 2, ely 1, trd 4, otp 3",
    "sgr": "c_b 48, v_f 20, frs 12, p_c 3, trd 12, otp 5",
    "ofd": "fsh 40, v_f 11, wht 6, gro 5, osd 5, pcr 4, sgr 4, vol 2, ofd 4, omn 1, ppp 2, p_c 2, ely 2, "
    "trd 9, otp 3",
    "b_t": "ocr 48, gro 6, pcr 5, sgr 8, b_t 4, ppp 6, fmp 4, nmm 2, ely 3, wtr 1, trd 8, otp 3, obs 2",
    "tex": "pfb 52, wol 11, tex 14, crp 6, ely 4, p_c 2, trd 8, otp 3",
    "wap": "tex 72, wap 1, lea .3, omf 1.3, crp 1.5, ppp 1.5, ome .5, p_c 1.5, ely 2, wtr .4, trd 7.5, "
    "otp 2.5, wtp 3, atp 1, cmn .5, ofi .8, isr .7, obs 3",
    "lea": "lea 40, ctl 6, tex 12, crp 18, ppp 3, ely 3, trd 10, otp 3, wtp 2, obs 3",
    "lum": "frs 66, lum 6, crp 3, fmp 2, p_c 3, ely 3, trd 10, otp 7",
    "ppp": "ppp 58, frs 6, crp 10, ely 6, trd 13, otp 4, obs 3",
    "p_c": "p_c 62, frs 14, crp 6, ely 2, trd 10, otp 6",
    "crp": "crp 38, ocr 32, p_c 5, ppp 2, ely 6, trd 11, otp 4, obs 2",
    "nmm": "omn 30, nmm 14, frs 16, col 10, p_c 8, ely 5, trd 9, otp 8",
    "i_s": "i_s 62, omn 3, col 2, p_c 5, ely 10, trd 12, otp 6",
    "nfm": "nfm 62, omn 8, p_c 4, ely 10, trd 11, otp 5",
    "fmp": "i_s 52, nfm 14, fmp 8, p_c 3, ely 6, trd 12, otp 5",
    "mvh": "mvh 52, i_s 10, fmp 6, crp 7, ome 5, ely 3, trd 13, otp 4",
    "otn": "otn 48, i_s 12, lum 10, fmp 6, crp 5, ely 3, trd 12, otp 4",
    "ele": "ele 58, nfm 9, crp 8, fmp 3, ely 4, trd 13, otp 3, obs 2",
    "ome": "ome 42, i_s 18, nfm 8, fmp 7, ele 4, ely 4, trd 13, otp 4",
    "omf": "omf 20, nfm 16, lum 12, frs 8, crp 12, tex 6, omn 4, ely 4, trd 14, otp 4",
    "ely": "p_c 68, ely 8, ome 5, cns 2, trd 9, otp 3, obs 3, ofi 2",
    "wtr": "ely 30, p_c 14, crp 12, wtr 6, ome 8, fmp 5, cns 9, trd 8, obs 6, ofi 2",
    "cns": "nmm 25, i_s 19, frs 10, lum 7, omn 6, fmp 7, nfm 1.5, crp 2, p_c 4, ome 2, trd 9, otp 5, obs 3",
    "trd": "fsh 9, v_f 5, oap 4, ctl 1, pcr 3, cmt .6, omt 2.5, ofd 4, b_t 6, ocr 1, frs 1, ppp 3, crp 2, "
    "p_c 4, ely 5, wtr 1.5, cns 1, trd 10, otp 10, wtp 2, atp 3, cmn 4, ofi 3, isr 1, obs 8, ros 5",
    "otp": "p_c 44, mvh 9, otn 4, crp 5, trd 18, otp 6, cmn 2, ofi 2, isr 3, obs 5, ros 2",
    "wtp": "p_c 40, otn 10, wtp 18, trd 12, otp 5, cmn 2, isr 5, obs 8",
    "atp": "p_c 34, otn 10, atp 22, trd 10, ofd 2, cmn 3, isr 5, obs 14",
    "cmn": "cmn 32, ele 16, ely 9, ppp 4, cns 4, trd 10, otp 3, atp 3, ofi 3, obs 16",
    "ofi": "ofi 22, cmn 16, ppp 10, ely 7, trd 8, atp 5, isr 3, obs 29",
    "isr": "isr 42, ofi 10, cmn 9, ppp 6, ely 3, trd 6, obs 24",
    "obs": "obs 24, ppp 10, cmn 10, ele 5, ely 7, p_c 4, cns 5, trd 15, otp 6, atp 5, ofi 4, ros 5",
    "ros": "crp 11, ppp 6, omf 4, ofd 3, b_t 4, p_c 4, ely 7, wtr 2, cns 3, trd 20, otp 6, atp 2, cmn 5, "
    "ofi 2, obs 8, ros 13",
    "osg": "ppp 9, crp 6, p_c 9, wap 2, pcr 3, mvh 3, ele 2, ely 7, wtr 2, cns 7, trd 16, otp 7, atp 6, "
    "cmn 6, ofi 2, obs 9, ros 4",
    "dwe": "cns 36, nmm 8, lum 5, frs 8, fmp 4, wtr 2, ely 3, trd 13, ofi 7, isr 3, obs 11",
}

# Roughly in US$ million. Farm households keep much of their paddy, fish and firewood, so they "buy" these
# straight from the sector.
HOUSEHOLDS = (
    "pdr 300, gro 6, v_f 175, osd 12, c_b 2, ocr 75, ctl 55, oap 105, frs 75, fsh 420, "
    "cmt 10, omt 40, vol 30, mil 15, pcr 100, sgr 42, ofd 145, b_t 135, tex 55, wap 70, lea 22, "
    "lum 6, ppp 8, p_c 50, crp 85, nmm 2, fmp 8, mvh 45, otn 40, ele 45, ome 15, omf 40, "
    "ely 22, wtr 15, trd 370, otp 90, wtp 18, atp 25, cmn 28, ofi 10, isr 6, obs 15, ros 220, osg 12, dwe 360"
)
GOVERNMENT = "osg 166, ros 64, obs 12"
INVESTMENT = (
    "cns 445, ome 185, mvh 100, otn 28, ele 60, fmp 12, omf 10, lum 4, ctl 24, ocr 14, trd 70, otp 16, obs 20"
)
