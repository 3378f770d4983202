"""SQL that says which of a store's labels, words and terms fit a description."""

import re
import sqlite3
from dataclasses import replace
from functools import cache

from hdstore.search.pattern import Description
from hdstore.text.words import normalize
from hdstore.trees.tree import ROOT

# Tregex's characters that end a category. A label may also start with one, as -NONE- does.
_ENDS = "-=|#^~_["
_CATEGORY = rf"(?:([{re.escape(_ENDS)}])[^{re.escape(_ENDS)}]+\1|.)[^{re.escape(_ENDS)}]*"
_ROUND_BRACKETS = ("-LRB-", "-RRB-")
_OTHER_BRACKETS = ("-LSB-", "-RSB-", "-LCB-", "-RCB-")
_LISTED = 30  # up to so many texts are listed, which spares running a regex over them all again


class Vocabulary:
    """A table of `id` and `text`, or one `value` within that text."""

    def __init__(self, store: sqlite3.Connection, table: str, value: str = "text") -> None:
        self._store = store
        self.table = table
        self.value = value
        self._where = cache(self._find)

    def test(self, column: str, description: Description) -> str | None:
        """SQL for `column` being the id of a text that fits; None if none does."""
        if description.lists_nothing:
            return None if description.negated else "1"
        found = self._where(replace(description, negated=False))
        if found is None:
            return "1" if description.negated else None
        where, is_one = found
        operators = ("=", "!=") if is_one else ("IN", "NOT IN")
        ids = f"SELECT id FROM {self.table} WHERE {where}"
        return f"{column} {operators[description.negated]} ({ids})"

    def has(self, description: Description) -> bool:
        return self.test("id", description) is not None

    def text(self, column: str) -> str:
        return f"(SELECT {self.value} FROM {self.table} WHERE id = {column})"

    def texts(self) -> list[str]:
        return [text for (text,) in self._store.execute(f"SELECT text FROM {self.table}")]

    def _find(self, description: Description) -> tuple[str, bool] | None:
        where = self._condition(description)
        query = f"SELECT {self.value} FROM {self.table} WHERE {where} LIMIT {_LISTED + 1}"
        texts = [text for (text,) in self._store.execute(query)]
        if not texts:
            return None
        if len(texts) <= _LISTED:
            where = one_of(self.value, tuple(sorted(set(texts))))
        return where, len(texts) == 1

    def _condition(self, description: Description) -> str:
        return fits(self.value, description)

    def _would_fit(self, text: str, description: Description) -> bool:
        query = f"SELECT {fits('text', description)} FROM (SELECT ? AS text)"
        return bool(self._store.execute(query, [text]).fetchone()[0])


class Labels(Vocabulary):
    def _condition(self, description: Description) -> str:
        """Tregex calls the root ROOT. So /^TO/ must not find it, but one who writes TOP does."""
        where = fits("text", description)
        is_root = self._would_fit("ROOT", description) or (
            ROOT in repr(description) and self._would_fit(ROOT, description)
        )
        return f"({where}) {'OR text =' if is_root else 'AND text !='} {quoted(ROOT)}"


class Words(Vocabulary):
    def _condition(self, description: Description) -> str:
        """Words are stored normalized, but a regex may be after Penn's spelling of a bracket."""
        escapes = _ROUND_BRACKETS + _OTHER_BRACKETS * ("B" in "".join(description.regexes))
        texts = description.texts + tuple(e for e in escapes if self._would_fit(e, description))
        categories = tuple(map(normalize, description.categories))
        normalized = replace(description, texts=tuple(map(normalize, texts)), categories=categories)
        return fits(self.value, normalized)


def fits(value: str, description: Description) -> str:
    """SQL for `value` being one of the texts that a description lists."""
    texts = description.texts + description.categories
    tests = [one_of(value, texts)] if texts else []
    for text in description.categories:
        start = re.sub(r"[*?\[]", r"[\g<0>]", text)
        tests.append(f"{value} GLOB {quoted(f'{start}[{_ENDS}]*')}")
    tests += [f"{value} REGEXP {quoted(regex)}" for regex in description.regexes]
    tests += [f"{category(value)} REGEXP {quoted(regex)}" for regex in description.category_regexes]
    return " OR ".join(tests)


def category(value: str) -> str:
    return f"regexp_group({quoted(_CATEGORY)}, {value}, 0)"


def one_of(value: str, texts: tuple[str, ...]) -> str:
    listed = ", ".join(map(quoted, texts))
    return f"{value} = {listed}" if len(texts) == 1 else f"{value} IN ({listed})"


def quoted(text: str) -> str:
    # A line break would be indented along with the SQL, and a NUL would end it.
    if len(f"{text}.".splitlines()) > 1 or "\0" in text:
        return f"CAST(x'{text.encode().hex()}' AS TEXT)"
    return "'" + text.replace("'", "''") + "'"
