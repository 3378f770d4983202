"""Rows as an aligned table, CSV, TSV or JSON. Every format streams."""

import json
import math
import re
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from itertools import chain, islice, zip_longest
from typing import TextIO
from unicodedata import combining, east_asian_width

Row = Sequence[object]

_MEASURED_ROWS = 1000  # a table's columns are as wide as its first rows need
_NARROWEST_WRAP = 12
_GAP = "  "
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def write_table(
    columns: Sequence[str], rows: Iterable[Row], format: str, out: TextIO, exact: bool = False
) -> None:
    """Writes `table`, `csv`, `tsv` or `json`.

    In CSV and TSV, text that a spreadsheet would compute gets a leading apostrophe, unless `exact`.
    """
    if format == "json":
        _write_json(columns, rows, out)
    elif format in ("csv", "tsv"):
        separator = "," if format == "csv" else "\t"
        for row in chain([columns], rows):
            # Readers pass over a blank line, so a lone empty field is quoted.
            line = separator.join(_field(value, separator, exact) for value in row) or '""'
            out.write(line + "\n")
    elif format == "table":
        _write_aligned(columns, rows, out)
    else:
        raise ValueError(f"no table format {format!r}: use table, csv, tsv or json")


def write_definitions(
    columns: tuple[str, str], rows: Iterable[tuple[str, str]], format: str, out: TextIO
) -> None:
    """Terms with their meanings. Both are too long for columns, so `table` stacks them."""
    if format != "table":
        write_table(columns, rows, format, out)
        return
    width = shutil.get_terminal_size().columns if out.isatty() else 80
    for term, meaning in rows:
        for text, first, later in ((term, 0, 8), (meaning, 4, 4)):
            wrapper = textwrap.TextWrapper(width, " " * first, " " * later)
            out.write(wrapper.fill(printable(text)) + "\n")


def printable(text: str) -> str:
    """Spells out control characters, which a terminal would obey."""
    return _CONTROL.sub(lambda found: repr(found.group())[1:-1], text)


def display_width(text: str) -> int:
    """The number of terminal cells that the text takes."""
    if text.isascii():
        return len(text)
    return sum(0 if combining(char) else 1 + (east_asian_width(char) in "WF") for char in text)


def cell_text(value: object) -> str:
    """A value for people: six significant digits, and nothing for NULL."""
    return f"{value:.6g}" if isinstance(value, float) else printable(_text(value))


def _text(value: object) -> str:
    if isinstance(value, bytes):
        return value.hex()
    return "" if value is None else str(value)


def _field(value: object, separator: str, exact: bool) -> str:
    if not isinstance(value, str):
        return _text(value)
    if not exact and _FORMULA.match(value):
        value = "'" + value
    if separator in value or '"' in value or "\n" in value or "\r" in value:
        return '"' + value.replace('"', '""') + '"'
    return value


def _write_json(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> None:
    keys: list[str] = []
    for column in columns:
        key, repeats = column, 0
        while key in keys:
            repeats += 1
            key = f"{column}:{repeats}"
        keys.append(key)
    encode = json.JSONEncoder(ensure_ascii=False, default=_text).encode
    out.write("[")
    for number, row in enumerate(rows):
        values = (
            None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in row
        )
        out.write((",\n " if number else "") + encode(dict(zip(keys, values, strict=True))))
    out.write("]\n")


def _write_aligned(columns: Sequence[str], rows: Iterable[Row], out: TextIO) -> None:
    rows = iter(rows)
    first = list(islice(rows, _MEASURED_ROWS))
    by_column = list(zip(columns, *first, strict=True))
    widths = [max(display_width(cell_text(value)) for value in values) for values in by_column]
    numeric = [
        any(isinstance(value, int | float) for value in values)
        and not any(isinstance(value, str) for value in values[1:])
        for values in by_column
    ]
    wrap = out.isatty()
    if wrap:
        _narrow(widths, numeric, shutil.get_terminal_size().columns)
    # A concordance's left context stands against the word that it precedes.
    to_right = [right or column == "before" for right, column in zip(numeric, columns, strict=True)]
    for row in chain([columns, ["─" * width for width in widths]], first, rows):
        cells = [
            _wrapped(cell_text(value), width) if wrap and not right else [cell_text(value)]
            for value, width, right in zip(row, widths, numeric, strict=True)
        ]
        for line in zip_longest(*cells, fillvalue=""):
            out.write(_GAP.join(map(_padded, line, widths, to_right)).rstrip(" ") + "\n")


def _narrow(widths: list[int], numeric: Sequence[bool], room: int) -> None:
    """Narrows the widest text columns until the table fits, or no more can be given up."""
    text_columns = [column for column, right in enumerate(numeric) if not right]
    for column in text_columns:
        widths[column] = min(widths[column], room)
    while text_columns and sum(widths) + len(_GAP) * (len(widths) - 1) > room:
        widest = max(text_columns, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_WRAP:
            return
        widths[widest] -= 1


def _wrapped(text: str, width: int) -> list[str]:
    cells = display_width(text)
    if cells <= width:
        return [text]
    return textwrap.wrap(text, max(1, width * len(text) // cells), break_on_hyphens=False) or [""]


def _padded(text: str, width: int, right: bool) -> str:
    padding = " " * (width - display_width(text))
    return padding + text if right else text + padding
