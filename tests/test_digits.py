import math
from datetime import date

import pytest

from kgneo.digits import format_cell, format_count


@pytest.mark.parametrize(
    ("value", "interval", "text"),
    [
        (2893110.4, [2865002.1, 2921218.7], "2,893,000 ± 28,000"),
        (0.123456, [0.122222, 0.12469], "0.1235 ± 0.0012"),
        (-0.001, [-1.501, 1.499], "0.0 ± 1.5"),
        (0, [0, 37.4], "0 (0 to 37)"),
        (100.0, [90.0, 160.0], "100 (90 to 160)"),
        (1.2345e-20, [1.2225e-20, 1.2465e-20], "1.234e-20 ± 1.2e-22"),
        (12, [12, None], "at least 12"),
        (12, [None, 12], "at most 12"),
        (1234.5, [-math.inf, math.inf], "about 1,200 (no interval)"),
        (2**62 + 1, [2**62 + 1] * 2, "4,611,686,018,427,387,905"),
        (date(2020, 1, 2), [date(2020, 1, 2)] * 2, "2020-01-02"),
        (1984, None, "1984"),
        (None, None, "null"),
    ],
)
def test_a_cell_keeps_the_digits_that_its_interval_justifies(value, interval, text):
    assert format_cell(value, interval) == text


def test_an_estimated_count_is_marked_and_rounded():
    assert [format_count(1234.4, False), format_count(3.4, False), format_count(1234, True)] == [
        "~1,200",
        "~3",
        "1,234",
    ]
