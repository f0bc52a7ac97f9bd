"""Reading GLOBE's results as arrays, and comparing them with the reference runs."""

import numpy as np
import pandas

from xlcge.models.globe.example.world import example
from xlcge.sam.world.closing import closed
from xlcge.sam.world.matrix import WorldSam

KEYS = ["variable", "index1", "index2", "index3"]


def now(result, name):
    item = result.calibration.definition.items[name]
    return result.values[item.span].reshape(item.shape)


def before(result, name):
    item = result.calibration.definition.items[name]
    return result.calibration.base[item.span].reshape(item.shape)


def percent(result, name):
    """Zero for a flow that does not exist."""
    base = before(result, name)
    return 100 * (now(result, name) - base) / np.where(base == 0, 1, base)


def assert_agrees(frame, reference):
    wanted = pandas.read_csv(reference).fillna({"index2": "", "index3": ""}).set_index(KEYS)
    found = frame.fillna(dict.fromkeys(KEYS, "")).set_index(KEYS)
    found = found[found.index.isin(wanted.index.levels[0], level=0)]
    assert set(found.index) == set(wanted.index)
    found = found.loc[wanted.index]
    np.testing.assert_allclose(found.base, wanted.base, rtol=1e-9)
    np.testing.assert_allclose(found["pct_change"], wanted["pct_change"], rtol=0, atol=1e-6)
    saving, income = (found.value - wanted.value)["KAPGOV"], wanted.value["YG"]
    assert (saving / income).abs().max() < 1e-8


def gappy_world():
    """The example, in which Southia neither makes nor exports agri, Northia imports no serv, Eastia exports no
    serv, Westia's serv uses no inputs, and only Northia and Eastia have land."""
    sam = example()
    blocks = {name: block.copy() for name, block in sam.blocks.items()}
    for name in ("trade", "tariff", "export_tax", "margins"):
        blocks[name][..., 0, 2, :] = blocks[name][..., 2, :, 0] = blocks[name][..., 2, 1, :] = 0
    blocks["margin_exports"][0, 1] = blocks["make"][0, :, 2] = 0
    blocks["use"][:, 0, 2] = blocks["use"][:, 2, 3] = 0
    for name in ("factor_use", "factor_use_tax"):
        blocks[name][:, 0, 2] = blocks[name][0, :, 3] = 0
    blocks["factor_tax"][0, 2:] = 0
    blocks["trade"][0, 0, 2] += sam.home_sales[0, 2]
    return closed(WorldSam.of(sam.sets, blocks))
