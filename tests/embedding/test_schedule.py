from datetime import UTC, datetime, timedelta

import pytest

from kgneo.embedding.schedule import cron, every, next_run
from kgneo.errors import InputError

WEDNESDAY_NOON = datetime(2025, 1, 1, 12, 0, 1).astimezone()


@pytest.mark.parametrize(
    ("text", "seconds"), [("90s", 90), ("6h", 21_600), ("1h30m", 5400), ("1.5D", 129_600)]
)
def test_a_period_repeats(text, seconds):
    trigger = every(text)
    first = next_run(trigger, datetime.now(UTC))
    assert next_run(trigger, first + timedelta(seconds=1)) - first == timedelta(seconds=seconds)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("30 3 * * *", [2, 3, 4]),
        ("30 3 * * 0", [5, 12, 19]),
        ("30 3 * * 7", [5, 12, 19]),
        ("30 3 * * 1-5", [2, 3, 6]),
        ("30 3 * * SAT-SUN", [4, 5, 11]),
        ("30 3 * * */3", [4, 5, 8]),
        ("30 3 7 jan mon", [6, 7, 13]),
    ],
)
def test_days_mean_what_they_mean_in_a_crontab(text, days):
    trigger, moment = cron(text), WEDNESDAY_NOON
    for day in days:
        moment = next_run(trigger, moment + timedelta(seconds=1))
        assert moment.replace(tzinfo=None) == datetime(2025, 1, day, 3, 30)


@pytest.mark.parametrize("text", ["", "6", "0s", "-1h", "6 hours", "1h x", "999999w"])
def test_a_wrong_period_is_refused(text):
    with pytest.raises(InputError, match="such as 30m"):
        every(text)


@pytest.mark.parametrize("text", ["", "* * * *", "61 * * * *", "* * * * 8", "* * * * 5-2", "0 0 30 2 *"])
def test_a_wrong_crontab_line_is_refused(text):
    with pytest.raises(InputError, match="--cron"):
        cron(text)
