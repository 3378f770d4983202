"""Measuring and spelling text for a terminal."""

import math
import textwrap
from collections.abc import Iterable

from hdstore.text.tables import display_width, printable


def pad(text: str, width: int) -> str:
    return text + " " * (width - display_width(text))


def highlighted(text: str, is_marked: bool) -> str:
    """With no colour, so that a pipe or a file keeps it."""
    return f"«{text}»" if is_marked else text


def clip(text: str, length: int) -> str:
    text = printable(text)
    return text if len(text) <= length else text[: length - 1] + "…"


def wrap(text: str, width: int, hanging: int = 0) -> list[str]:
    """At least one line. Lines after the first are indented by `hanging`."""
    options = textwrap.TextWrapper(
        max(width, hanging + 1), subsequent_indent=" " * hanging, break_on_hyphens=False
    )
    return options.wrap(printable(text)) or [""]


def place(pieces: Iterable[tuple[int, str]]) -> str:
    """A line with each piece of text at its column."""
    parts, used = [], 0
    for column, text in sorted(pieces):
        parts.append(" " * (column - used) + text)
        used = max(column, used) + display_width(text)
    return "".join(parts).rstrip(" ")


def probability(logprob: float, digits: int = 4) -> str:
    """exp(`logprob`) to `digits` significant digits, even where a float would underflow."""
    if logprob == -math.inf:
        return "0"
    if logprob > math.log(1e-3):
        return f"{math.exp(logprob):.{digits}g}"
    exponent = math.floor(logprob / math.log(10))
    mantissa = round(math.exp(logprob - exponent * math.log(10)), digits - 1)
    if mantissa >= 10:
        mantissa, exponent = 1.0, exponent + 1
    return "0.001" if exponent == -3 else f"{mantissa:.{digits}g}e{exponent}"
