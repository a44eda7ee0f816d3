"""Times as options."""

import datetime
import re
from typing import Any

import click

_UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "d": "days"}


class _Moment(click.ParamType):
    name = "time"

    def convert(self, value: Any, param: Any, ctx: Any) -> datetime.datetime:
        try:
            moment = datetime.datetime.fromisoformat(value)
            return moment.replace(tzinfo=moment.tzinfo or datetime.UTC).astimezone(datetime.UTC)
        except (ValueError, OverflowError):
            self.fail(f"{value!r} is not a time such as 2026-03-01 or 2026-03-01T14:30", param, ctx)


class _Span(click.ParamType):
    name = "duration"

    def convert(self, value: Any, param: Any, ctx: Any) -> datetime.timedelta:
        if not (match := re.fullmatch(r"(\d{1,6})([smhd])", value)):
            self.fail(f"{value!r} is not a duration such as 30m, 8h or 2d", param, ctx)
        return datetime.timedelta(**{_UNITS[match[2]]: int(match[1])})


MOMENT, SPAN = _Moment(), _Span()
