"""Where the shipped SAM comes from, as (heading, text) rows for a sheet of the workbook."""

from xlcge.models.cambodia.estimate import assumed, published

PROVENANCE: tuple[tuple[str, str], ...] = (
    (
        "What this is",
        "An estimate for teaching of Cambodia's economy in 2003, in US$ million. It is not official data: "
        "do not quote its cells, or results from it, as facts about Cambodia.",
    ),
    (
        "How it is made",
        "No SAM of Cambodia is public, so xlcge builds this one from published totals and its own "
        "assumptions. It has GTAP's sector labels, and no numbers from the GTAP data base.",
    ),
    (
        "Published: spending",
        f"Private consumption {published.CONSUMPTION:,}, government {published.GOVERNMENT}, investment "
        f"{published.INVESTMENT:,}, exports {published.EXPORTS:,} and imports {published.IMPORTS:,} are from "
        "Sothea Oum, An Estimation of Input-Output Table for the Cambodian Economy 2003 (Centre of Policy "
        f"Studies, 2007). GDP is their sum, {published.GDP:,}; the paper prints 4,533.",
    ),
    (
        "Published: indirect taxes",
        f"{published.INDIRECT_TAXES} in all, of which customs duties are {published.CUSTOMS_DUTIES} (Oum).",
    ),
    (
        "Published: value added",
        "The shares of 20 industries in value added and in labour income, and each sector's share of its "
        "industry's value added (Oum).",
    ),
    (
        "Published: goods traded",
        "The shares of manufactures, farm raw materials and food in merchandise exports and imports "
        "(World Bank, World Development Indicators, December 2013 edition).",
    ),
    (
        "Published: depreciation, income tax",
        f"Depreciation is {published.DEPRECIATION}, and income taxes are {published.INCOME_TAX_SHARE:.1%} of "
        "tax revenue (World Bank).",
    ),
    (
        "Published: output",
        "Ratios of value added to output for broad industries are from the Asian Development Bank's "
        "input-output tables for 2007. Textiles, clothing and footwear have "
        f"{assumed.TEXTILES_RATIO} here, not the published {published.VALUE_ADDED_RATIOS['textiles']}, so "
        "that garment output covers the assumed garment exports.",
    ),
    (
        "Everything else",
        "The items below are assumed by the project; model-labelled estimates, not survey data. That is, "
        "a language model proposed them.",
    ),
    (
        "Assumed: who buys what",
        "Each sector's mix of inputs and the baskets of households, government and investment, scaled until "
        "the uses of every good equal its supply.",
    ),
    (
        "Assumed: trade by sector",
        f"Merchandise is {assumed.MERCHANDISE_EXPORTS:,} of exports and {assumed.MERCHANDISE_IMPORTS:,} of "
        "imports, and the rest is services. Each sector's part is assumed too: garments lead exports, and "
        "cloth leads imports.",
    ),
    (
        "Assumed: factors",
        f"Labour earns {assumed.LABOUR_SHARE:.0%} of value added. Its split by skill is assumed, and so is "
        "the split of the rest among capital, land and natural resources.",
    ),
    (
        "Assumed: tariffs",
        "Rates by sector are assumed, and scaled to the duties collected: "
        f"{published.CUSTOMS_DUTIES / published.IMPORTS:.1%} of imports. The World Bank's applied rates, "
        "about 16%, are far higher than what was collected.",
    ),
    (
        "Assumed: other taxes",
        "Small export taxes fall on rubber, timber, fish, cattle and garments. They, and the taxes on output "
        "and purchases, make up the rest of the published indirect taxes.",
    ),
    (
        "Assumed: saving",
        f"Government transfers {assumed.TRANSFERS} to households, which leaves households saving about 4% of "
        "GDP and the government with a deficit of about 3%. Foreign saving, aid included, is the trade "
        f"deficit of {published.IMPORTS - published.EXPORTS}.",
    ),
)
