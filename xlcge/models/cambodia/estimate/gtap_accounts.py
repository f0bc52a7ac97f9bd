"""The 74 accounts, in the order of a GTAP SAM so that one can be pasted over them, and two aggregations."""

from xlcge.models.cambodia.accounts import LABELS as MODEL_LABELS

SECTORS = {
    "pdr": "Paddy (unmilled rice)",
    "wht": "Wheat",
    "gro": "Maize and other grains",
    "v_f": "Vegetables, fruit and cassava",
    "osd": "Soybeans, sesame and other oilseeds",
    "c_b": "Sugar cane",
    "pfb": "Cotton, jute and other plant fibres",
    "ocr": "Rubber, tobacco and other crops",
    "ctl": "Cattle and buffalo",
    "oap": "Pigs, poultry and eggs",
    "rmk": "Milk from the farm",
    "wol": "Wool and raw silk",
    "frs": "Timber and firewood",
    "fsh": "Fish, caught and farmed",
    "col": "Coal",
    "oil": "Crude oil",
    "gas": "Natural gas",
    "omn": "Stone, sand, salt and other minerals",
    "cmt": "Beef and buffalo meat",
    "omt": "Pork and poultry meat",
    "vol": "Cooking oil and fats",
    "mil": "Dairy foods",
    "pcr": "Milled rice",
    "sgr": "Sugar",
    "ofd": "Fish sauce, noodles and other foods",
    "b_t": "Drinks and cigarettes",
    "tex": "Yarn and cloth",
    "wap": "Garments",
    "lea": "Footwear and leather",
    "lum": "Sawn wood and furniture",
    "ppp": "Paper and printing",
    "p_c": "Petrol, diesel and other fuels",
    "crp": "Fertiliser, medicines, plastics and other chemicals",
    "nmm": "Cement, bricks and glass",
    "i_s": "Iron and steel",
    "nfm": "Other metals",
    "fmp": "Tools and other metal goods",
    "mvh": "Cars and trucks",
    "otn": "Motorcycles, bicycles and boats",
    "ele": "Electronics",
    "ome": "Machinery",
    "omf": "Other manufactured goods",
    "ely": "Electricity",
    "gdt": "Piped gas",
    "wtr": "Water supply",
    "cns": "Construction",
    "trd": "Shops, wholesalers, hotels and restaurants",
    "otp": "Road and rail transport",
    "wtp": "River and sea transport",
    "atp": "Air transport",
    "cmn": "Post and telephones",
    "ofi": "Banking",
    "isr": "Insurance",
    "obs": "Services to business",
    "ros": "Recreation, personal and other services",
    "osg": "Public administration",
    "dwe": "Housing",
}

# They follow the sectors: label, role, the model's account and description.
OTHERS = (
    ("Unskl", "labour", "lab", "Unskilled labour"),
    ("Skill", "labour", "lab", "Skilled labour"),
    ("Captl", "capital", "kap", "Capital"),
    ("LandR", "land", "fct", "Farmland"),
    ("hhsld", "household", "hh", "Households"),
    ("govnt", "government", "gov", "Government"),
    ("invst", "investment", "inv", "Saving and investment"),
    ("trdmg", "margin", "marg", "Trade and transport services sold abroad"),
    ("indtx", "indtx", "indtx", "Taxes on purchases"),
    ("prdtx", "prdtx", "prdtx", "Taxes on output"),
    ("imptx", "imptx", "imptx", "Tariffs"),
    ("exptx", "exptx", "exptx", "Export taxes"),
    ("dirtx", "dirtx", "dirtx", "Direct tax"),
    ("ROW", "partner", "row", "Trade with the rest of the world"),
    ("bop", "bop", "row", "Balance of payments"),
    ("depry", "depreciation", "depr", "Depreciation"),
    ("natrs", "resource", "fct", "Forests, fisheries and mineral deposits"),
)

LABELS = (*SECTORS, *(label for label, _, _, _ in OTHERS))
ROLES = (*("sector" for _ in SECTORS), *(role for _, role, _, _ in OTHERS))
DESCRIPTIONS = (*SECTORS.values(), *(description for _, _, _, description in OTHERS))


def _aggregation(**members: str) -> dict[str, str]:
    """Map every label to a model account; the accounts first appear in the model's order."""
    sectors = {label: into for into, labels in members.items() for label in labels.split()}
    others = {label: into for account in MODEL_LABELS for label, _, into, _ in OTHERS if into == account}
    return sectors | others


TWO_SECTORS = _aggregation(agr=" ".join(LABELS[:14]), oth=" ".join(LABELS[14 : len(SECTORS)]))
TEN_SECTORS = _aggregation(
    rice="pdr pcr",
    crops="wht gro v_f osd c_b pfb ocr",
    animals="ctl oap rmk wol",
    resource="frs fsh col oil gas omn",
    food="cmt omt vol mil sgr ofd b_t",
    garments="tex wap lea",
    manuf="lum ppp p_c crp nmm i_s nfm fmp mvh otn ele ome omf",
    building="ely gdt wtr cns",
    trade="trd otp wtp atp",
    services="cmn ofi isr obs ros osg dwe",
)
