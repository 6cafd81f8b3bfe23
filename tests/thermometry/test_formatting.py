import pytest

from thermometry import formatting


@pytest.mark.parametrize(
    ("value", "size", "digits", "expected"),
    [
        (9.6, 0.9504, 1, ("10", "1")),
        (1.23456, 0.0996, 2, ("1.23", "0.10")),
        (1234.5, 125.0, 2, ("1230", "130")),
        (-0.0004, 0.285, 2, ("0.00", "0.29")),
    ],
)
def test_value_matches_its_uncertainty(value, size, digits, expected):
    assert formatting.with_uncertainty(value, size, digits) == expected


def test_each_kind_of_number():
    assert formatting.coefficient(-1.21714934e-4) == "-1.2171493E-04"
    assert formatting.resistance(0.254_321_987_65) == "0.254321988"
    assert formatting.ratio(1.0) == "1.00000000"
    assert [formatting.plain(each) for each in (500.0, 2e-5, -0.0)] == ["500", "0.00002", "0"]
