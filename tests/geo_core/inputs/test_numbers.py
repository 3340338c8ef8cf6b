import datetime
import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geo_core.inputs.numbers import parse_number, parse_numbers


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2,5E-08", 2.5e-8),
        ("2,500E−08", 2.5e-8),
        ("2,5·10^-8", 2.5e-8),
        ("−3", -3),
        ("1\u00a0200,5", 1200.5),
        ("1\u202f200\u202f000", 1_200_000),
        ("1.200,5", 1200.5),
        ("1,200.5", 1200.5),
        ("1,200,000", 1_200_000),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("5 %", 0.05),
        ("7%", 0.07),
        ("2,5 ‰", 0.0025),
        (" +.5 ", 0.5),
        (np.float32(0.5), 0.5),
    ],
)
def test_spellings(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "cell",
    [
        *"nan NaN inf 1e999 - . 1_000 12km 1,2,3 1.2.3 0x10 <5 5-10 #N/A ١٢ =1+1".split(),  # noqa: SIM905
        "12 34",
        "1 2345",
        "1,234,5",
        True,
        math.inf,
        10**400,
        datetime.date(2024, 5, 1),
    ],
)
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(ValueError, match="not a"):
        parse_number(cell)
    assert list(parse_numbers(["1", cell])[1]) == [1]


def test_blank_is_not_zero():
    assert np.isnan([parse_number(cell) for cell in (None, "", " ", math.nan)]).all()


def test_a_column_in_per_cent_keeps_its_unit():
    assert parse_number("5 %", percent=True) == parse_number("5", percent=True) == 5


@pytest.mark.parametrize(
    ("cells", "options", "first"),
    [
        (["1,234", "2,5"], {}, 1.234),
        (["1,234", "7"], {"usual": ","}, 1.234),
        (["1,234", "5,678.9"], {}, 1234),
        (["1,234", "5,678,900"], {}, 1234),
        (["1,234"], {"decimal": "."}, 1234),
        (["1.234"], {"decimal": ","}, 1234),
        (["1.234", "0.5"], {"usual": ","}, 1.234),
        (["1,234", "7"], {}, None),
        (["1,234", "2.5"], {}, None),
        (["1.234", "2,5"], {}, None),
        (["1.234", "7"], {"usual": ","}, None),
        (["1.234", "2,5", "2.5"], {}, None),
    ],
)
def test_a_mark_before_three_digits_is_read_only_on_evidence(cells, options, first):
    values, causes = parse_numbers(cells, **options)
    if first is None:
        assert "could be 1.234 or 1234" in causes[0]
    else:
        assert (values[0], causes) == (first, {})


def spelled(number, mark, group, minus):
    return f"{number:,f}".translate(str.maketrans({".": mark, ",": group, "-": minus}))


DECIMALS = st.integers(0, 4).flatmap(lambda places: st.decimals(-(10**7), 10**7, places=places))
STYLES = st.sampled_from(
    [(".", ""), (".", ","), (".", " "), (",", ""), (",", "."), (",", "\u00a0")]
)


@settings(max_examples=300)
@given(st.lists(DECIMALS, min_size=1, max_size=6), STYLES, st.sampled_from("-−"))
def test_a_column_in_any_locale_is_read_exactly(numbers, style, minus):
    cells = [spelled(number, *style, minus) for number in numbers]
    expected = [float(number) for number in numbers]
    assert parse_numbers(cells, style[0])[0].tolist() == expected
    # With only the rest of the file as a hint, a cell may be refused, but never misread.
    values, causes = parse_numbers(cells, usual=style[0])
    assert all(i in causes or values[i] == expected[i] for i in range(len(cells)))


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_survives(number):
    assert parse_number(repr(number)) == number
    assert parse_number(repr(number).replace(".", ",").upper(), ",") == number
    assert parse_number(Decimal(number)) == number


@settings(max_examples=500)
@given(st.text("0123456789.,eE+- %\n", max_size=8) | st.text(max_size=8), st.sampled_from(".,"))
def test_the_fast_and_the_careful_way_agree_on_any_text(text, mark):
    values, causes = parse_numbers([text], mark)
    try:
        single = parse_number(text, mark)
    except ValueError:
        assert list(causes) == [0]
    else:
        assert not causes
        assert values[0] == single or (not text.strip() and np.isnan(values[0]))
