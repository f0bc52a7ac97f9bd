"""What an account's label and description suggest, in the languages and codes that SAMs are published in."""

import re
import unicodedata
from collections.abc import Iterable

from xlcge.sam.roles import ROLES, TAXES

GOODS = ("sector", "activity", "commodity")


def _any_of(words: str) -> re.Pattern[str]:
    """A pattern for any of these whole words, where * stands for any ending and _ for a space."""
    choices = "|".join(word.replace("*", r"\w*").replace("_", " ") for word in words.split())
    return re.compile(rf"\b(?:{choices})\b")


_TAX = _any_of(
    r"tax* \w{1,4}tax(es)? \w{1,3}tx dut(y|ies) levy levies impots? impuestos? impostos? impost[ae] tribut* "
    r"\w*steuer* pajak thue subsid* subven* droits? derechos? налог*"
)
# The first entry that matches wins, so the more particular words come first.
_KINDS_OF_TAX = (
    ("exptx", _any_of("export* exp etax xtax exptax etx ekspor")),
    ("imptx", _any_of("import* imp mtax ttax imptax tmtax mtx custom* douan* aduan* impor")),
    ("indtx", _any_of("indire* itax indtax")),
    ("dirtx", _any_of("dire* income revenus? renta renda ingresos? corporat* personal dtax ytax htax dirtax")),
    ("fcttx", _any_of("factor* facteur* fator* payroll wage* labou?r capital ftax factax")),
    ("vattx", _any_of("sales? ventas? ventes? vendas? excise* products? produits? produc?tos? commodit* "
                      "consum* consom* stax ctax vtax comtax saltax value_added")),
    ("prdtx", _any_of("activ* ativ* produc* output atax ptax acttax prodtax")),
)  # fmt: skip
_WORDS = (
    (("ntb",), _any_of("ntby? non_tarif*")),
    (("imptx",), _any_of("tariff* tarifs? tarifas? arancel* tar trf tm tim tmm tms douanes? zoll* пошлин*")),
    (("dirtx",), _any_of("td irpf irpp dtx")),
    (("exptx",), _any_of("tix tee txs")),
    (("vattx",), _any_of("vat tva iva icms gst excises?")),
    (("indtx",), _any_of("idt ti tss[md]")),
    (("fcttx",), _any_of("social_contrib* cotisation* cotizacion* css tf tfe")),
    (("activity", "sector"), _any_of("activit* actividad* atividade* attivita branches ramas")),
    (("commodity", "sector"), _any_of("commodit* produits productos produtos bienes")),
    (("depreciation",), _any_of("depr* deprec* amortis* amortiz* consumption_of_fixed* cfc")),
    (("stocks",), _any_of("stocks? d?stk vstk dstoc* delst inventor* existencias estoques?")),
    (("investment",), _any_of("inv invs?t invest* inversion* s_i i_s si savings? sav savinv epargne ahorro* "
                              "poupanca accumul* acumul* capacc* capital_acc* capital_formation gfcf fbcf fbkf "
                              "compte_(de_)?capital c(ue|o)nta_(de_)?capital neraca_kapital kaccount cgds инвестиц*")),
    (("bop", "partner"), _any_of("row rest_of* reste_du resto_del? resto_do rdm rm ext exterior exterieur extern* "
                                 "foreign world ww abroad bop ausland luar_negeri")),
    (("margin",), _any_of("marg margn margins? marges? margen* margens margem trc trdmg trnsc* trncst* transaction*")),
    (("land",), _any_of("f?land[a-z]? f?lnd fct terres? tierras? terras? boden lahan земля")),
    (("resource",), _any_of("natre?s natlres nat_res natural_res* ressources? recursos?_natur* ntr")),
    (("labour",), _any_of(r"f?lab\w{0,4} labou?r* \w{0,5}skl?_?lab* (un)?skill* unskl? usk sk l wages? salai* salari* "
                          "travail* trabaj* trabalh* lavoro arbeit* employees remunera* tenaga_kerja труд*")),
    (("capital",), _any_of("f?cap captl capital* kap kapital k f?mix mixed_income surplus profits ebe "
                           "excedent* eob gos modal капитал*")),
    (("enterprise",), _any_of("ent entr enterpr* entrepr* firms? firmes? corp* compan* empresa* societes? sociedad* "
                              "imprese unternehmen perusahaan regh* regional_house*")),
    (("household",), _any_of(r"hh\w{0,5} hoh h hous? househ* menages? men hogar* hog famil* famigl* haushalt* "
                             "rumah_tangga npish домохоз*")),
    (("government",), _any_of("gov govt govnt gvt govern* gouv* gob gobierno etat estado state apu staat pemerintah "
                              "administrations_publiques central federal provincial municipal правительств*")),
    (("export",), _any_of("exports? exportation* exportacion* exportac* x")),
)  # fmt: skip


# What a name rules out says nothing of what the account is: "taxes on products except import taxes".
_RULED_OUT = re.compile(
    r"(?<=\w )(?:excl\w*|except\w*|other than|hors|sauf|exceto|salvo)\b.*|\b(?:non|nao) (?!tarif)\w+"
)
# The national accounts' "taxes on production and imports" are of several kinds.
_MIXED_TAX = re.compile(r"\b(?:produ\w+|sales) (?:and|et|y|e)(?: \w{1,3}){0,2} import")


def _plain(text: str) -> str:
    """Lower-case words without accents, parted at punctuation and digits."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W\d_]+", letters.casefold()))


def suggested(label: str, description: str = "") -> tuple[str, ...]:
    """The roles that the words point to, likeliest first; every tax role if they say only "tax"."""
    if label.casefold() in ROLES:
        return (label.casefold(),)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)
    # A description often opens with its group, which says more than the rest: "Activities - Land transport".
    group = _first([_plain(description.partition(" - ")[0])]) if " - " in description else ()
    if set(group) & set(GOODS):
        return group
    by_label = _first([_plain(label), _plain(spaced)])
    by_description = _first([_plain(description)]) if description not in label else ()
    if by_label and by_description and by_label != TAXES:
        return by_label if set(by_label) & set(by_description) else (*by_description, *by_label)
    return by_description or by_label


def _first(texts: Iterable[str]) -> tuple[str, ...]:
    for whole in texts:
        text = _RULED_OUT.sub("", whole)
        if _MIXED_TAX.search(text) and _TAX.search(text):
            return TAXES
        if _TAX.search(text):
            return next(((role,) for role, words in _KINDS_OF_TAX if words.search(text)), TAXES)
        for roles, words in _WORDS:
            if words.search(text):
                return roles
    return ()
