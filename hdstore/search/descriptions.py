"""SQL that says which labels, words and rules fit a node of a pattern."""

import sqlite3

from hdstore.search.pattern import Description, Link, Node
from hdstore.text.words import normalize


class Vocabulary:
    """With a `store`, a text that is only a label there, or only a word, is sought as that."""

    def __init__(self, store: sqlite3.Connection | None) -> None:
        self._store = store

    def label_test(self, column: str, description: Description) -> str | None:
        """SQL for `column` being the id of a label that fits; None if none does."""
        return self._test(column, "label", description, description.texts)

    def word_test(self, column: str, description: Description) -> str | None:
        return self._test(column, "word", description, tuple(map(normalize, description.texts)))

    def rules(self, node: Node) -> str | None:
        """A SELECT of the rules that the node's row may have; None if it may have any."""
        tests = []
        if node.description and node.description != Description():
            as_word = node.may_be_word and self.word_test("word_id", node.description)
            tests.append(_either(self.label_test("label_id", node.description), as_word or None))
        for link in node.conditions:
            child = isinstance(link, Link) and link.relation.b_is_child and link.target.description
            if child and child != Description():
                label = self.label_test("label_id", child)
                as_label = label and f"id IN (SELECT rule_id FROM rule_child WHERE {label})"
                tests.append(_either(as_label, self.word_test("word_id", child)))
        return "SELECT id FROM rule\nWHERE " + "\n  AND ".join(tests) if tests else None

    def _test(
        self, column: str, table: str, description: Description, texts: tuple[str, ...]
    ) -> str | None:
        fits = [f"text REGEXP {quoted(regex)}" for regex in description.regexes]
        if texts:
            listed = ", ".join(map(quoted, texts))
            fits.insert(0, f"text IN ({listed})" if len(texts) > 1 else f"text = {listed}")
        if not fits:
            return None if description.negated else "1"
        where = f"NOT ({' OR '.join(fits)})" if description.negated else " OR ".join(fits)
        ids = f"SELECT id FROM {table} WHERE {where}"
        if self._store and not self._store.execute(ids + " LIMIT 1").fetchall():
            return None
        is_one = len(texts) == 1 and not description.regexes and not description.negated
        return f"{column} {'=' if is_one else 'IN'} ({ids})"


def quoted(text: str) -> str:
    # A line break would be indented along with the SQL.
    if len(f"{text}.".splitlines()) > 1:
        return f"CAST(x'{text.encode().hex()}' AS TEXT)"
    return "'" + text.replace("'", "''") + "'"


def _either(first: str | None, second: str | None) -> str:
    return f"({first} OR {second})" if first and second else first or second or "0"
