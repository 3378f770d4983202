"""Refuses values of `settings` with which the views would give no probabilities."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from hdstore.errors import StoreError


class Range(NamedTuple):
    wording: str
    holds: Callable[[float], bool]

    def require(self, name: str, value: object) -> None:
        if not isinstance(value, float | int) or not self.holds(value):
            found = "missing" if value is None else repr(value)
            raise StoreError(
                f"the setting {name} is {found}, and must be {self.wording}; "
                "change its row of `settings` with `hdstore sql --write`"
            )


DISCOUNT = Range("at least 0 and below 1", lambda value: 0 <= value < 1)
PROPORTION = Range("from 0 to 1", lambda value: 0 <= value <= 1)
STRENGTH = Range("at least 0", lambda value: 0 <= value < inf)
THRESHOLD = Range("at least 0", lambda value: value >= 0)  # infinite, it is never reached
