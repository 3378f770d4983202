"""Measuring and spelling text for a terminal."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from fractions import Fraction

from hdstore.text.tables import display_width, printable

_ROOM_FOR_LAST_COLUMN = 28
_LONGEST_FRACTION = 30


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
    # textwrap counts characters, so a wide one is given a filler that printable text cannot hold.
    filled = "".join(char + "\0" * (display_width(char) - 1) for char in printable(text))
    return [line.replace("\0", "") for line in options.wrap(filled)] or [""]


def place(pieces: Iterable[tuple[int, str]]) -> str:
    """A line with each piece of text at its column."""
    parts, used = [], 0
    for column, text in sorted(pieces):
        parts.append(" " * (column - used) + text)
        used = max(column, used) + display_width(text)
    return "".join(parts).rstrip(" ")


def columns(rows: Sequence[Sequence[str]], width: int) -> str:
    """A table under its headings. The last column wraps, or goes below if little room is left."""
    *used, last = (column for column in zip(*rows, strict=True) if any(column[1:]))
    cells = [list(map(printable, column)) for column in used]
    sizes = [max(map(display_width, column)) + 2 for column in cells]
    is_beside = width - sum(sizes) >= _ROOM_FOR_LAST_COLUMN
    indent = sum(sizes) if is_beside else 4
    lines = []
    for *row, text in zip(*cells, last, strict=True):
        opening = "".join(map(pad, row, sizes))
        below = [" " * indent + line for line in wrap(text, width - indent, hanging=2)]
        if is_beside:
            lines += [opening + below[0][indent:], *below[1:]]
        else:
            lines += [*wrap(opening if sum(sizes) <= width else "  ".join(row), width, 2), *below]
    return "\n".join(lines)


def large_count(count: int) -> str:
    return f"{count:,}" if count < 10**12 else f"about 10^{round(math.log10(count))}"


def fraction_text(fraction: Fraction | None) -> str:
    """Nothing if there is none, or it is too long to be of use."""
    return "" if fraction is None or len(str(fraction)) > _LONGEST_FRACTION else str(fraction)


def equals(fraction: Fraction | None) -> str:
    """What follows the same number as a decimal: " = 2/125"."""
    return f" = {text}" if "/" in (text := fraction_text(fraction)) else ""


def probability(logprob: float, digits: int = 4) -> str:
    """exp(`logprob`) to `digits` significant digits, even where a float would underflow."""
    if logprob == -math.inf:
        return "0"
    if logprob == math.inf:
        return "∞"
    if math.log(1e-3) < logprob < math.log(1e300):
        return f"{math.exp(logprob):.{digits}g}"
    exponent = math.floor(logprob / math.log(10))
    mantissa = round(math.exp(logprob - exponent * math.log(10)), digits - 1)
    if mantissa >= 10:
        mantissa, exponent = 1.0, exponent + 1
    return "0.001" if exponent == -3 else f"{mantissa:.{digits}g}e{exponent}"
