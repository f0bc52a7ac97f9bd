"""A made-up economy that uses every part of the model. Its figures describe no country."""

import numpy as np

from xlcge.sam.matrix import Sam
from xlcge.sam.recognise import recognise
from xlcge.sam.tables import Entry

ROLES = {
    "labour": "L.low L.high",
    "capital": "K.cap",
    "land": "K.land",
    "household": "AG.rural AG.urban",
    "enterprise": "AG.firm",
    "government": "AG.gvt",
    "dirtx": "AG.td",
    "imptx": "AG.tm",
    "indtx": "AG.ti",
    "fcttx": "AG.high AG.cap",
    "bop": "AG.row",
    "activity": "J.agr J.ind J.ser J.adm",
    "commodity": "I.agr I.food I.manu I.ser I.adm",
    "export": "X.agr X.food X.manu X.ser",
    "investment": "OTH.inv",
    "stocks": "OTH.vstk",
}
# Each payer's payments. Those that make the accounts balance are worked out below.
PAYMENTS = {
    "J.agr": "L.low 900 L.high 60 K.cap 240 K.land 400 I.agr 220 I.manu 260 I.ser 140 AG.gvt -20",
    "J.ind": "L.low 420 L.high 380 K.cap 900 I.agr 760 I.food 120 I.manu 980 I.ser 420 AG.high 40 AG.cap 45 AG.gvt 55",
    "J.ser": "L.low 560 L.high 760 K.cap 1000 I.food 130 I.manu 470 I.ser 520 AG.high 70 AG.cap 30 AG.gvt 60",
    "J.adm": "L.low 140 L.high 520 K.cap 160 I.manu 130 I.ser 150",
    "I.agr": "J.agr 1620 AG.row 180 AG.tm 18 AG.ti 22 I.ser 110",
    "I.food": "J.agr 130 J.ind 1250 AG.row 320 AG.tm 64 AG.ti 96 I.ser 170",
    "I.manu": "J.ind 1900 AG.row 1750 AG.tm 210 AG.ti 240 I.ser 330",
    "I.ser": "J.ind 70 J.ser 3220 AG.row 250 AG.ti 130",
    "I.adm": "J.adm 1100",
    "X.agr": "J.agr 450 I.ser 30 AG.gvt 24",
    "X.food": "J.ind 260 I.ser 15",
    "X.manu": "J.ind 640 I.ser 35 AG.gvt 11",
    "X.ser": "J.ser 380",
    "L.low": "AG.rural 1320 AG.urban 700",
    "L.high": "AG.rural 220 AG.urban 1500",
    "K.cap": "AG.rural 260 AG.urban 420 AG.firm 1340 AG.gvt 160 AG.row 120",
    "K.land": "AG.rural 340 AG.urban 60",
    "AG.rural": "I.agr 600 I.food 700 I.manu 420 I.ser 520 I.adm 30 AG.td 40 AG.gvt 10",
    "AG.urban": "I.agr 330 I.food 1060 I.manu 730 I.ser 860 I.adm 70 AG.td 230 AG.gvt 40 AG.rural 60 AG.row 20",
    "AG.firm": "AG.urban 620 AG.td 190 AG.row 90",
    "AG.gvt": "I.adm 1000 I.ser 60 AG.rural 110 AG.urban 90 AG.row 40",
    "AG.row": "AG.rural 120 AG.urban 130 AG.gvt 80",
    "OTH.vstk": "I.agr -10 I.food 20 I.manu 40",
}


def made_up_sam() -> Sam:
    """The example's SAM, in PEP's own layout."""
    roles = {label: role for role, labels in ROLES.items() for label in labels.split()}
    place = {label: number for number, label in enumerate(roles)}
    values = np.zeros((len(roles), len(roles)))
    for payer, line in PAYMENTS.items():
        words = line.split()
        values[[place[label] for label in words[::2]], place[payer]] = [float(word) for word in words[1::2]]

    def close(kinds: tuple[str, ...], other: str, *, pays: bool) -> None:
        for account in (place[label] for label, role in roles.items() if role in kinds):
            surplus = values[account].sum() - values[:, account].sum()
            cell = (place[other], account) if pays else (account, place[other])
            values[cell] += surplus if pays else -surplus

    close(("export",), "AG.row", pays=False)
    close(("commodity", "stocks"), "OTH.inv", pays=False)
    close(("dirtx", "imptx", "indtx", "fcttx"), "AG.gvt", pays=True)
    close(("household", "enterprise", "government", "bop"), "OTH.inv", pays=True)
    return recognise(Sam(tuple(roles), values), [Entry(*pair) for pair in roles.items()])
