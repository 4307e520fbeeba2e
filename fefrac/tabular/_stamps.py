"""Dates and times of day, as seconds that go on through a record."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import numpy as np

_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
_STAMP = re.compile(
    rf"(?:({_DATE})(?:[T_ ]+|$))?"
    r"(?:(\d{1,4}):(\d\d)(?::(\d\d))?([.,]\d+)? ?([AP]M)? ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?)?",
    re.IGNORECASE,
)
_LIKE_STAMP = re.compile(r"\d:\d\d|\d[-/]\w{1,3}[-/]\d|^\d\d?\.\d\d?\.\d\d")
_DATE_THEN_TIME = re.compile(rf"(?<!\S)({_DATE}) (?=\d\d?:)")
_DAY, _HOUR = 86_400, 3600


def is_stamp(cell: str) -> bool:
    return bool(_LIKE_STAMP.search(cell[:60]))


def with_stamps_joined(line: str) -> str:
    """A line whose cells are parted by spaces, with each date and its time as one cell."""
    return _DATE_THEN_TIME.sub(r"\1T", line)


def _day_numbers(text: str) -> list[float]:
    """The day as year-month-day, day-month-year and month-day-year; NaN where it is none."""
    a, b, c = map(int, re.split(r"\D", text))
    days = [math.nan] * 3
    for order, parts in enumerate([(a, b, c), (c, b, a), (c, a, b)]):
        with suppress(ValueError):
            days[order] = date(*parts).toordinal()
    return days


class Clock:
    """Reads one column of timestamps, block by block. Only their differences mean anything.

    So 01/02/2024 need not be settled: a new date is as near the last as any order makes it.
    """

    def __init__(self) -> None:
        self._date, self._offset, self._last = "", 0.0, 0.0

    def _seconds(self, cell: str) -> float:
        if not (cell and (stamp := _STAMP.fullmatch(cell[:60]))):
            return math.nan
        day, first, second, third, fraction, half, sign, zone, zone_minutes = stamp.groups("")
        minutes_only = fraction and not third  # 59:59.9, as a spreadsheet shows a time
        fields = ("", first, second) if minutes_only else (first, second, third)
        hours, minutes, seconds = (int(each or 0) for each in fields)
        if half:
            hours = hours % 12 + 12 * (half.upper() == "PM")
        time = _HOUR * hours + 60 * minutes + seconds + float("0." + fraction[1:])
        if sign:
            time -= int(sign + "1") * (_HOUR * int(zone) + 60 * int(zone_minutes or 0))
        if day and self._date and day != self._date:
            steps = np.subtract(_day_numbers(day), _day_numbers(self._date))
            self._offset += _DAY * min(steps[np.isfinite(steps)], key=abs, default=math.nan)
        elif not day and time < self._last - 0.9 * (turn := _HOUR if minutes_only else _DAY):
            self._offset += turn
        self._date, self._last = day, time
        return self._offset + time

    def seconds(self, cells: Sequence[str]) -> np.ndarray:
        """NaN for a stamp in a form that is not known."""
        return np.array([self._seconds(cell) for cell in cells])
