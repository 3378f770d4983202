import csv
import json
from io import StringIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hdstore.text.tables import display_width, write_table

TEXTS = st.text("a =+-@'\",;\t\r\né猫", max_size=4)


class Terminal(StringIO):
    def isatty(self):
        return True


def written(columns, rows, format, out=None, **options):
    out = out or StringIO()
    write_table(columns, rows, format, out, **options)
    return out.getvalue()


@pytest.mark.parametrize(("format", "dialect"), [("csv", "excel"), ("tsv", "excel-tab")])
@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(TEXTS), max_size=3) | st.lists(st.tuples(TEXTS, TEXTS), max_size=3))
def test_exact_text_reads_back_and_safe_text_is_never_a_formula(format, dialect, rows):
    def read_back(**options):
        text = written(rows[0], rows[1:], format, **options) if rows else ""
        return [tuple(row) for row in csv.reader(StringIO(text, newline=""), dialect)]

    assert read_back(exact=True) == rows
    for safe_row, row in zip(read_back(), rows, strict=True):
        for safe, text in zip(safe_row, row, strict=True):
            assert safe in (text, "'" + text)
            assert not safe.lstrip().startswith(("=", "+", "-", "@"))


def test_only_text_that_a_spreadsheet_would_compute_is_marked():
    row = ("=", "-5", -5, -0.1, "a-b", "'s", None, b"\xff")
    assert written("abcdefgh", [row], "csv").split()[1] == "'=,'-5,-5,-0.1,a-b,'s,,ff"


def test_json_is_one_array_that_keeps_every_column():
    rows = [("é", 0.1, None), (b"\x01", float("inf"), "=")]
    assert json.loads(written(["a", "a", "b"], rows, "json")) == [
        {"a": "é", "a:1": 0.1, "b": None},
        {"a": "01", "a:1": None, "b": "="},
    ]
    assert written(["a"], [], "json") == "[]\n"


def test_a_table_aligns_wide_letters_and_disarms_control_characters():
    assert written(["word", "p"], [("猫猫猫", 1 / 3), ("\x1b[m", 12)], "table").splitlines() == [
        "word           p",
        "──────  ────────",
        "猫猫猫  0.333333",
        "\\x1b[m        12",
    ]


def test_a_table_wraps_to_a_terminal_and_loses_no_word(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    words = [f"word{n}" for n in range(30)]
    lines = written(["n", "text"], [(1, " ".join(words))], "table", Terminal()).splitlines()
    assert max(map(display_width, lines)) == 40
    assert " ".join(lines[2:]).split() == ["1", *words]


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_writing_begins_before_the_rows_end(format):
    out = StringIO()

    def rows():
        yield from ((n,) for n in range(2000))
        assert "1999" in out.getvalue()
        yield ("last",)

    assert "last" in written(["n"], rows(), format, out)
