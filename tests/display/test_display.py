import numpy as np
import pandas as pd
import pytest

from trophica.claims import Claim
from trophica.display import num, percent, table, verdict_table


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (num(-0.12345), "−0.123"),
        (num(16500.0), "16,500"),
        (num(-1e-9, ".2f"), "0.00"),
        (num(1.234e-7), "1.23×10⁻⁷"),
        (percent(0.389), "39%"),
    ],
)
def test_numbers_read_as_prose(shown, expected):
    assert repr(shown) == expected


def test_a_table_hides_round_off_and_escapes_text():
    shown = table(pd.DataFrame({"<b>": [1e-17, np.nan], "$x$": [True, "<i>"]}, index=["<u>", "b"]))
    assert "<td>0</td><td>yes</td>" in shown.html
    assert ">x</span>" in shown.html
    assert not any(tag in shown.html for tag in ("<b>", "<i>", "<u>", "nan"))


def test_the_verdict_table_keeps_printed_digits_and_folds_what_held():
    claims = [
        Claim.number("a", "Table 1", "held", "1.0", 1.0),
        Claim.number("b", "Table 1", "missed", "15.70", 15.7271, note="Why."),
    ]
    html = verdict_table(claims).html
    assert "<td>15.70</td><td>15.727</td>" in html and "Why." in html and "held" not in html
    assert "held" in verdict_table(claims, everything=True).html
