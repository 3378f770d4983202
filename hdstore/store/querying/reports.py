"""Saved queries: the files of queries/reports, run with bound parameters.

A file opens with a comment like this one. A parameter with no default is required, and one whose
default is a number takes only numbers.

    -- What the query shows, in one line.
    -- One row: what one row is.
    -- :verb  what this parameter means
    -- :limit = 20  the most rows to show
    -- :label = ''  a text default stands in single quotes
    -- :by = 'words'|'rules'  or is the first of the only values allowed
    -- Example: verb=saw
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hdstore.errors import InputError
from hdstore.resources import QUERIES, query_text
from hdstore.store.querying.catalog import did_you_mean, one_row
from hdstore.store.querying.rows import Rows
from hdstore.store.querying.sql import run_sql
from hdstore.text.words import normalize

if TYPE_CHECKING:
    from hdstore.store.database import Database

Value = str | int | float

_PARAMETER = re.compile(
    r"^-- :(\w+)(?: = (?:'([^']*(?:'\|'[^']*)*)'|(-?[\d.]+)))? +(.+)", re.MULTILINE
)
_EXAMPLE = re.compile(r"^-- Example: *(.*)", re.MULTILINE)
# Parameters with these names are given the store's spelling, or checked against its treebanks.
_WORDS = frozenset({"word", "head", "dependent", "verb", "noun", "preposition"})
_TREEBANKS = frozenset({"treebank", "first", "second"})


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Value | None
    meaning: str
    choices: tuple[str, ...] = ()

    def bind(self, value: object) -> Value:
        if self.choices and value not in self.choices:
            raise InputError(f"{self.name} must be {' or '.join(self.choices)}, not {value!r}")
        if isinstance(self.default, int | float):
            try:
                return type(self.default)(str(value))
            except ValueError:
                kind = "a whole number" if isinstance(self.default, int) else "a number"
                raise InputError(f"{self.name} must be {kind}, not {value!r}") from None
        return normalize(str(value)) if self.name in _WORDS else str(value)


@dataclass(frozen=True)
class Report:
    name: str
    summary: str
    one_row: str
    parameters: tuple[Parameter, ...]
    example: str
    sql: str

    @property
    def usage(self) -> str:
        """The name and parameters; those that may be left out stand in square brackets."""
        shapes = (
            f"{one.name}=…"
            if one.default is None
            else f"[{one.name}={'|'.join(one.choices) or one.default or '…'}]"
            for one in self.parameters
        )
        return " ".join((self.name, *shapes))

    def bind(self, arguments: Mapping[str, object]) -> dict[str, Value]:
        names = [parameter.name for parameter in self.parameters]
        for name in arguments:
            if name not in names:
                hint = did_you_mean(name, names) or f"; use: {self.usage}"
                raise InputError(f"{self.name} has no parameter {name!r}{hint}")
        bound = {}
        for parameter in self.parameters:
            value = arguments.get(parameter.name, parameter.default)
            if value is None:
                raise InputError(
                    f"{self.name} needs {parameter.name}=…, {parameter.meaning}\n"
                    f"For example: hdstore query {self.name} {self.example}"
                )
            bound[parameter.name] = parameter.bind(value)
        return bound


def saved_reports() -> list[Report]:
    return [_read_report(name) for name in _report_names()]


def find_report(name: str) -> Report:
    names = _report_names()
    if name not in names:
        hint = did_you_mean(name, names) or "; `hdstore query` lists them"
        raise InputError(f"there is no saved query {name!r}{hint}")
    return _read_report(name)


def run_report(db: Database, name: str, arguments: Mapping[str, object]) -> Rows:
    report = find_report(name)
    bound = report.bind(arguments)
    for key in _TREEBANKS.intersection(arguments):
        require_treebank(db, str(bound[key]))
    return run_sql(db, report.sql, bound)


def require_treebank(db: Database, name: str) -> None:
    """Refuses a misspelt name, which would otherwise pass for a treebank with nothing to show."""
    names = [known for (known,) in run_sql(db, "SELECT name FROM treebank ORDER BY id")]
    if name not in names:
        hint = did_you_mean(name, names) or f"; the store has {', '.join(names) or 'none'}"
        raise InputError(f"there is no treebank {name!r}{hint}")


def _report_names() -> list[str]:
    return sorted(path.stem for path in (QUERIES / "reports").glob("*.sql"))


def _read_report(name: str) -> Report:
    sql = query_text(f"reports/{name}")
    parameters = tuple(map(_parameter, _PARAMETER.finditer(sql)))
    example = _EXAMPLE.search(sql)
    summary = sql.partition("\n")[0].removeprefix("-- ")
    return Report(name, summary, one_row(sql), parameters, example[1] if example else "", sql)


def _parameter(line: re.Match[str]) -> Parameter:
    name, text, number, meaning = line.groups()
    if text and "'|'" in text:
        choices = tuple(text.split("'|'"))
        return Parameter(name, choices[0], meaning, choices)
    if number is None:
        return Parameter(name, text, meaning)
    return Parameter(name, float(number) if "." in number else int(number), meaning)
