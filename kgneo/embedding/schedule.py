"""When to refresh: `--every` and `--cron` as APScheduler's triggers."""

import re
from datetime import UTC, datetime, timedelta
from typing import cast

from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.combining import OrTrigger
from apscheduler.triggers.cron import CronTrigger
from apscheduler.triggers.interval import IntervalTrigger

from kgneo.errors import InputError

_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}
_HOUR = timedelta(hours=1)
_SPAN = re.compile(r"(\d+(?:\.\d+)?)\s*([smhdw])\s*")
_DAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat")
_DAY_RANGE = re.compile(r"(?:\*|([0-7])(?:-([0-7]))?)(?:/([1-7]))?")
_NICKNAMES = {"@hourly": "0 * * * *", "@daily": "0 0 * * *", "@weekly": "0 0 * * 0", "@monthly": "0 0 1 * *"}


def every(text: str) -> BaseTrigger:
    """A period such as 90s, 6h or 1h30m, counted from now."""
    spans = text.strip().lower()
    seconds = sum(float(amount) * _SECONDS[unit] for amount, unit in _SPAN.findall(spans))
    if _SPAN.sub("", spans) or not 1 <= seconds <= 366 * _SECONDS["d"]:
        raise InputError(f'--every is "{text}"; give a period from 1s to 366d, such as 30m, 6h or 1h30m')
    return IntervalTrigger(seconds=seconds, timezone=UTC)


def cron(text: str) -> BaseTrigger:
    """A crontab line's five fields, in local time.

    `CronTrigger.from_crontab` is not crontab: it counts weekdays from Monday, and where a day of the month
    and a weekday are both given, it wants both and not either.
    """
    advice = 'give minute, hour, day, month and weekday, such as "30 3 * * 1-5"'
    try:
        minute, hour, day, month, weekday = _NICKNAMES.get(text.strip(), text).lower().split()
        either = not day.startswith("*") and not weekday.startswith("*")
        days = [(day, "*"), ("*", _weekdays(weekday))] if either else [(day, _weekdays(weekday))]
        fields = {"minute": _steps(minute, 0, 59), "hour": _steps(hour, 0, 23), "month": _steps(month, 1, 12)}
        triggers = [CronTrigger(**fields, day=_steps(d, 1, 31), day_of_week=w, timezone=UTC) for d, w in days]
    except ValueError as error:
        raise InputError(f'--cron is "{text}"; {advice}') from error
    trigger = _InLocalTime(OrTrigger(triggers), is_hourly=hour == "*")
    if next_run(trigger) is None:
        raise InputError(f'--cron "{text}" never comes; check the day and the month')
    return trigger


class _InLocalTime(BaseTrigger):  # type: ignore[misc]
    """A trigger in UTC, read as the time on the wall, which the C library knows for any value of TZ.

    As in cron, a time that the clocks skip comes after the change, and one that they repeat comes once,
    unless the line is for every hour.
    """

    def __init__(self, on_the_wall: BaseTrigger, *, is_hourly: bool) -> None:
        self._on_the_wall, self._is_hourly = on_the_wall, is_hourly

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime | None:
        local = now.astimezone()
        wall = self._on_the_wall.get_next_fire_time(None, local.replace(tzinfo=UTC))
        if wall and self._is_hourly and wall.replace(tzinfo=local.tzinfo) <= now + _HOUR:
            return cast(datetime, wall.replace(tzinfo=local.tzinfo))
        wall = self._on_the_wall.get_next_fire_time(None, local.replace(tzinfo=UTC) - _HOUR)
        while wall and (due := _moment(wall.replace(tzinfo=None))) < now:
            wall = self._on_the_wall.get_next_fire_time(None, wall + timedelta(seconds=1))
        return due if wall else None


def _moment(wall: datetime) -> datetime:
    """The first moment at which the wall shows a time. `timestamp` moves a skipped one past the change."""
    return datetime.fromtimestamp(wall.timestamp(), UTC).astimezone()


def _steps(field: str, least: int, most: int) -> str:
    """A crontab may have a step that is longer than its range, as in */60, and APScheduler may not."""

    def shortened(found: re.Match[str]) -> str:
        first, last = (int(found[1]), int(found[2])) if found[1] else (least, most)
        return str(first) if first <= last < first + int(found[3]) else found[0]

    return re.sub(r"(?:\*|(\d+)-(\d+))/(\d+)", shortened, field)


def next_run(trigger: BaseTrigger, after: datetime | None = None) -> datetime | None:
    """The first time that is still to come. Times that passed during a long run are not made up for."""
    due: datetime | None = trigger.get_next_fire_time(None, after or datetime.now(UTC))
    return due


def _weekdays(field: str) -> str:
    """Crontab's weekdays, where 0 and 7 are Sunday, as a list of names."""
    field = field.replace("-sun", "-7")
    for number, name in enumerate(_DAYS):
        field = field.replace(name, str(number))
    days: list[str] = []
    for part in field.split(","):
        if not (found := _DAY_RANGE.fullmatch(part)):
            raise ValueError(part)
        first, last, step = found.groups()
        numbers = range(
            int(first or 0), int(last or (first if first and not step else 7)) + 1, int(step or 1)
        )
        if not numbers:
            raise ValueError(part)
        days += (_DAYS[number % 7] for number in numbers)
    return ",".join(days)
