import csv
import io

import numpy as np
import pandas as pd
import pytest

from core.report.csv import csv_bytes


def cells(table):
    return list(csv.reader(io.StringIO(csv_bytes(pd.DataFrame(table)).decode("utf-8-sig"))))


@pytest.mark.parametrize("kind", [list, pd.Categorical])
@pytest.mark.parametrize("name", ["=1+1", "+A1", "-x", "@x"])
def test_a_name_that_a_spreadsheet_would_run_is_defused_in_cells_and_headers(name, kind):
    assert cells({"firm": kind([name, "plain"]), name: [-1.5, 2]}) == [
        ["firm", f"'{name}"],
        [f"'{name}", "-1.5"],
        ["plain", "2"],
    ]


def test_numbers_are_written_in_full_with_blanks_and_inf():
    written = [row[1] for row in cells({"row": range(5), "p": [1e-30, 0.1 + 0.2, np.nan, np.inf, -np.inf]})[1:]]
    assert written == ["1e-30", "0.30000000000000004", "", "inf", "-inf"]


def test_names_in_any_script_stay_intact():
    names = ["Société Générale", "株式会社", 'A "B", C']
    assert [row[0] for row in cells({"firm": names})[1:]] == names
