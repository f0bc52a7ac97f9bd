import random
import struct
import tracemalloc

import numpy as np
import pytest

from tests.support.har import gtap_headers, har, header_records, integers, packed
from tests.support.worlds import largest_imbalance, world
from xlcge.errors import InputError
from xlcge.sam.world.gtap import gtap_sam
from xlcge.sam.world.har import headers_in

GOODS = ("GOODS", ("TwelveLetter", "twelve_again", "c"))
PLACES = ("REG", tuple("vwxyz"))
SETS = [("ONE", ("only",)), GOODS, PLACES, PLACES]
VALUES = np.arange(75.0).reshape(1, 3, 5, 5) * (np.arange(5) % 2)


def read(data, name="DATA"):
    return headers_in(data, "f.har")[name]


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("most", [1, 2, 7, 40, 10_000])
def test_an_array_is_the_same_however_many_records_it_spans(sparse, most):
    header = read(har({"data": (SETS, VALUES)}, sparse=sparse, most=most))
    assert header.axes == tuple(labels for _, labels in SETS)
    assert header.values().dtype == np.float64
    assert np.array_equal(header.values(), VALUES)


@pytest.mark.parametrize("sparse", [False, True])
def test_scalars_empty_sets_and_arrays_of_zeros_are_read(sparse):
    headers = {"ONE": ([], 2.5), "NONE": ([("E", ()), GOODS], np.zeros((0, 3))), "ZERO": ([GOODS], [0, 0, 0])}
    data = packed("INTS", [b"2IFULL" + bytes(82)]) + har(headers, sparse=sparse)
    assert read(data, "ONE").values() == 2.5
    assert read(data, "NONE").values().shape == (0, 3)
    assert read(data, "ZERO").values().tolist() == [0, 0, 0]
    with pytest.raises(InputError, match=r'header INTS must hold real numbers.*"2IFULL"'):
        read(data, "INTS").values()


@pytest.mark.parametrize("sparse", [False, True])
def test_a_file_cut_anywhere_is_called_truncated(sparse):
    data = har({"DATA": (SETS, VALUES)}, sparse=sparse, most=20)
    for length in range(1, len(data)):
        with pytest.raises(InputError, match=r"f\.har: the file is truncated") as error:
            read(data[:length]).values()
        assert length < 12 or "header DATA" in str(error.value)


def test_what_is_not_a_number_or_not_such_a_file_is_named():
    with pytest.raises(InputError, match=r"header DATA holds no number at \(twelve_again\)"):
        read(har({"DATA": ([GOODS], [1, np.nan, 3])})).values()
    for data in (b"", b"region,row,column,value"):
        with pytest.raises(InputError, match="not a header-array file"):
            headers_in(data, "f.har")


def test_blocks_that_overlap_and_numbers_out_of_place_are_refused():
    records = header_records([GOODS], [1, 2, 3], most=1)
    records[-2] = records[-2][:4] + records[-4][4:]
    with pytest.raises(InputError, match="a block of its numbers is misplaced"):
        read(packed("DATA", records)).values()
    for place in (0, 2, 4):
        records = header_records([GOODS], [1, 2, 3], sparse=True)
        records[-1] = records[-1][:12] + integers(place) + records[-1][16:]
        with pytest.raises(InputError, match="a number is misplaced"):
            read(packed("DATA", records)).values()


def test_a_small_file_cannot_ask_for_much_memory():
    many = ("MANY", tuple(map(str, range(1000))))
    records = header_records([many], np.zeros(1000), sparse=True)
    records[0] = records[0][:80] + integers(1000, 1000, 1000, 1000, 1, 1, 1)
    records[1] = header_records([many] * 4, np.zeros((1, 1, 1, 1)), sparse=True)[1]
    with pytest.raises(InputError, match="more than xlcge can hold"):
        read(packed("DATA", records)).values()


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "classic", "sparse"), [(1, True, False), (2, False, True)])
def test_a_damaged_file_gives_an_input_error_or_a_balanced_sam(seed, classic, sparse):
    rng, outcomes = random.Random(seed), []
    whole = har(gtap_headers(world(2, 2, 2), classic=classic), sparse=sparse, most=5)
    counts = [at for at in range(len(whole) - 4) if 0 < struct.unpack_from("<i", whole, at)[0] < 200]
    tracemalloc.start()
    for _ in range(100):
        data = bytearray(whole)
        at, kind = rng.randrange(len(data)), rng.randrange(4)
        if kind == 0:
            data[at] = rng.randrange(256)
        elif kind == 1:
            data[at : at + rng.randrange(40)] = rng.randbytes(rng.randrange(40))
        else:
            at = rng.choice(counts)
            data[at : at + 4] = integers(rng.choice([-(2**31), -1, 0, 1, 2, 7, 10**5, 10**9, 2**31 - 1]))
        try:
            outcomes.append(largest_imbalance(gtap_sam(headers_in(bytes(data), "f.har"), "f.har")))
        except InputError:
            outcomes.append(None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6
    assert 30 < outcomes.count(None) < len(outcomes)
    assert max(filter(None, outcomes)) < 1e-9
