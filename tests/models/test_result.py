import pandas
import pytest

import xlcge
from xlcge.simulation.result import COLUMNS


@pytest.mark.parametrize(("model", "periods"), [("cambodia", None), ("pep", 2), ("globe", None)])
def test_the_frame_holds_the_rows_of_the_csv_file(model, periods):
    result = xlcge.calibrate(model, periods=periods).solve("scale=2", scenario="zero-tariff")
    rows = pandas.DataFrame(result.rows(), columns=COLUMNS).astype({"pct_change": float})
    pandas.testing.assert_frame_equal(result.to_frame(), rows, check_exact=True)
