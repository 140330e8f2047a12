import numpy as np
import pytest

from core.panel.firm_ids import FirmIndex


def matched(names, panel):
    panel = np.array(panel, object)
    return [panel[code] if code >= 0 else None for code in FirmIndex(panel).codes(names)]


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("001004", "1004"),
        ("1004", "001004"),
        ("000035.SZ", "35"),
        ("35.SZ", "000035.SZ"),
        ("ALDR", "ALDR.OQ"),
        ("LEH.N^I08", "LEH"),
        ("IBM US Equity", "ibm"),
        ("IBM-US", "IBM"),
        ("BRK.A.N", "BRK.A.N"),
        ("'00123A10", "123A10"),
        ("000", "0"),
    ],
)
def test_an_id_matches_across_zeros_case_and_an_exchanges_suffix(theirs, ours):
    assert matched([theirs, "other"], ["another", ours]) == [ours, None]


@pytest.mark.parametrize(
    ("theirs", "ours", "expected"),
    [
        (["1004", "01004"], ["001004", "1004"], ["1004", None]),
        (["1004", "001004"], ["1004"], ["1004", None]),
        (["01004", "001004"], ["1004"], [None, None]),
        (["BRK.A", "BRK.B"], ["BRK"], [None, None]),
        (["000001.SH"], ["000001.SZ"], [None]),
        (["100", "1.5", "ACME AG"], ["1", "ACME"], [None, None, None]),
    ],
)
def test_no_match_joins_two_ids_of_one_file_or_two_different_shares(theirs, ours, expected):
    assert matched(theirs, ours) == expected
