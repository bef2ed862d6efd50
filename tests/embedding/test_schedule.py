import time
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


@pytest.fixture
def zone(monkeypatch):
    """Set the local time zone, by a value of TZ."""

    def use(name):
        monkeypatch.setenv("TZ", name)
        time.tzset()

    yield use
    monkeypatch.undo()
    time.tzset()


BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3"


@pytest.mark.parametrize(
    ("name", "text", "start", "runs"),
    [
        (BERLIN, "0 0 * * *", "2025-03-29T12:00Z", ["03-29 23:00", "03-30 22:00", "03-31 22:00"]),
        (BERLIN, "30 2 * * *", "2025-03-29T12:00Z", ["03-30 01:30", "03-31 00:30"]),
        (BERLIN, "30 2 * * *", "2025-10-25T12:00Z", ["10-26 00:30", "10-27 01:30"]),
        (BERLIN, "30 * * * *", "2025-10-26T00:00Z", ["10-26 00:30", "10-26 01:30", "10-26 02:30"]),
        ("UTC0", "*/60 * * * *", "2025-01-01T12:10Z", ["01-01 13:00", "01-01 14:00"]),
        ("UTC0", "0 */24 * * *", "2025-01-01T12:10Z", ["01-02 00:00", "01-03 00:00"]),
    ],
)
def test_a_line_runs_as_under_cron_when_the_clocks_change(zone, name, text, start, runs):
    zone(name)
    trigger, moment = cron(text), datetime.fromisoformat(start)
    for run in runs:
        moment = next_run(trigger, moment + timedelta(seconds=1))
        assert f"{moment.astimezone(UTC):%m-%d %H:%M}" == run
