"""The three tables that a search can run on, and where each keeps what a pattern asks about."""

import re
import sqlite3
from dataclasses import replace

from hdstore.errors import InputError
from hdstore.limits import ORIGINAL_NODE_BITS
from hdstore.search.descriptions import Labels, Vocabulary, Words, category, fits, quoted
from hdstore.search.pattern import ANY, Description, Link, Node
from hdstore.search.relations import Place
from hdstore.store.querying.catalog import did_you_mean

_FUNCTION_TAGS = r"^[^-=]+-(\D.*?)(?:[-=]\d+)*$"  # LOC-PRD in PP-LOC-PRD-1
# Each attribute, under all the names that Semgrex and CoNLL-U give it.
_ATTRIBUTES = {
    name: names.split()[0]
    for names in (
        "head word form text value",
        "label",
        "tag pos",
        "upos cpos",
        "xpos",
        "lemma",
        "function",
        "relation deprel reln",
        "position idx index",
    )
    for name in names.split()
}


def attribute_named(name: str) -> str:
    """A name with a capital, such as Case, is that of a feature."""
    if name in _ATTRIBUTES or re.fullmatch(r"[A-Z][\w\[\]]*", name):
        return _ATTRIBUTES.get(name, name)
    known = (
        "word, lemma, tag, upos, xpos, label, function, relation, idx, or a feature such as Case"
    )
    raise InputError(
        f"there is no attribute {name}" + (did_you_mean(name, _ATTRIBUTES) or f"; use {known}")
    )


class Tables:
    """The cleaned trees. The attributes of a phrase are those of its head word."""

    node = "node"
    has_words = True  # whether a row may stand for the word under it too

    def __init__(self, store: sqlite3.Connection) -> None:
        self.store = store
        self.labels = Labels(store, "label")
        self.words = Words(store, "word")
        self._terms: dict[str, Vocabulary] = {}

    def place(self, alias: str) -> Place:
        return Place(alias, "0", self)

    def source(self, alias: str) -> str:
        # Else SQLite may spend longer on a temporary index than on the search.
        return f"{self.node} AS {alias} NOT INDEXED"

    def order(self, place: Place) -> str:
        return f"{place}.id" if place.is_word in ("0", "1") else f"{place}.id, {place.is_word}"

    def root_id(self, tree_id: str) -> str:
        return f"(SELECT root_id FROM tree WHERE id = {tree_id})"

    def in_tree(self, place: Place, tree_id: str) -> str:
        root = self.root_id(tree_id)
        return f"{place}.id BETWEEN {root} AND {place.first('last_id', f'id = {root}')}"

    def is_root(self, place: Place) -> str:
        return place.either("0", f"{place}.slot = 0")

    def span(self, place: Place) -> tuple[str, str]:
        return f"{place}.start", f"{place}.stop"

    def as_label(self, alias: str, description: Description) -> str | None:
        """SQL for the row's label fitting; None if no label does."""
        return self.labels.test(f"{alias}.label_id", description)

    def as_word(self, alias: str, description: Description) -> str | None:
        fitting = self.words.test(f"{alias}.head_id", description)
        is_tag = f"{alias}.id = {alias}.last_id AND {alias}.stop > {alias}.start"
        return fitting and (is_tag if fitting == "1" else f"{fitting} AND {is_tag}")

    def fits(self, place: Place, description: Description) -> str:
        if description == ANY and place.is_word == "0":
            return "1"
        as_word = place.is_word != "0" and self.as_word(place.alias, description)
        return place.either(as_word or "0", self.as_label(place.alias, description) or "0")

    def by_index(self, alias: str, node: Node) -> str | None:
        """A test that every row for the node passes, and that an index can answer.

        The one index is by rule, which fixes a node's label and its children's labels or word.
        """

        def either(*tests: str | None) -> str:
            return f"({' OR '.join(filter(None, tests)) or '0'})"

        tests = []
        if node.description and node.description != ANY:
            as_word = self.words.test("word_id", node.description)
            tests.append(either(self.labels.test("label_id", node.description), as_word))
        for link in node.conditions:
            child = isinstance(link, Link) and link.relation.b_is_child and link.target.description
            if child and child != ANY:
                label = self.labels.test("label_id", child)
                as_label = label and f"id IN (SELECT rule_id FROM rule_child WHERE {label})"
                tests.append(either(as_label, self.words.test("word_id", child)))
        where = "\n    AND ".join(tests)
        return f"{alias}.rule_id IN (\n  SELECT id FROM rule\n  WHERE {where}\n)" if tests else None

    def value(self, place: Place, attribute: str) -> str:
        """SQL for an attribute's text, or for the node's own `text`, `category` or `words`."""
        if attribute == "text":
            return place.either(self.value(place, "head"), self.value(place, "label"))
        if attribute == "category":
            return category(self.value(place, "text"))
        if attribute == "words":
            return self._words_under(place)
        if attribute == "position":
            return self._of_token(place, "position")
        column, vocabulary = self._stored(place, attribute)
        return vocabulary.text(column)

    def has(self, place: Place, attribute: str, description: Description) -> str | None:
        """SQL for the attribute being there, and fitting; None if no value does."""
        if description.lists_nothing:
            return f"{self.value(place, attribute)} IS NOT NULL"
        if attribute == "position":
            return f"({fits(f'CAST({self._of_token(place, attribute)} AS TEXT)', description)})"
        if attribute == "function":  # LOC-PRD has each of its two tags
            parts = tuple(f"(?:^|-){re.escape(text)}(?:-|$)" for text in description.texts)
            description = replace(description, texts=(), regexes=description.regexes + parts)
        column, vocabulary = self._stored(place, attribute)
        test = vocabulary.test(column, description)
        # Semgrex's users know a tag as XPOS, and hdstore's as UPOS.
        if attribute == "tag" and (as_xpos := self.has(place, "xpos", description)):
            return f"({test} OR {as_xpos})" if test else as_xpos
        return test

    def _stored(self, place: Place, attribute: str) -> tuple[str, Vocabulary]:
        """SQL for the id of the attribute's value, which is 0 for none, and the table of those."""
        match attribute:
            case "head":
                return self._of_node(place, "head_id"), self.words
            case "label":
                return self._of_node(place, "label_id"), self.labels
            case "tag" | "upos":
                return self._of_head_tag(place, "label_id"), self.labels
            case "function":
                return self._function(place)
            case "lemma" | "xpos" | "relation":
                return self._of_token(place, f"{attribute}_id"), self._term("text")
        path = quoted(f'$."{attribute}"')
        feature = f"iif(json_valid(text), json_extract(text, {path}), NULL)"
        return self._of_token(place, "features_id"), self._term(feature)

    def _term(self, value: str) -> Vocabulary:
        return self._terms.setdefault(value, Vocabulary(self.store, "term", value))

    def _of_node(self, place: Place, column: str) -> str:
        return f"{place}.{column}"

    def _of_head_tag(self, place: Place, column: str) -> str:
        return place.first(column, f"id = {place}.head_node_id")

    def _of_token(self, place: Place, column: str) -> str:
        return _from_token(column, place, self._of_head_tag(place, "iif(stop > start, stop, 0)"))

    def _function(self, place: Place) -> tuple[str, Vocabulary]:
        stored = f"SELECT function_id FROM node_annotation WHERE node_id = {place}.id"
        return f"coalesce(({stored}), 0)", self._term("text")

    def _words_under(self, place: Place) -> str:
        tags = f"id BETWEEN {place}.id AND {place}.last_id AND id = last_id AND stop > start"
        return place.first(f"group_concat({self.words.text('head_id')}, ' ')", tags)


class OriginalTables(Tables):
    """The trees as they were read, where function tags are part of labels and traces are words."""

    node = "original_node"

    def __init__(self, store: sqlite3.Connection) -> None:
        super().__init__(store)
        self.labels = Labels(store, "original_label")
        self.words = Words(store, "original_word", "normalized")
        self._functions = Vocabulary(
            store, "original_label", f"regexp_group({quoted(_FUNCTION_TAGS)}, text, 1)"
        )

    def root_id(self, tree_id: str) -> str:
        return f"({tree_id} << {ORIGINAL_NODE_BITS})"

    def by_index(self, alias: str, node: Node) -> None:
        return None

    def _of_token(self, place: Place, column: str) -> str:
        return _from_token(column, place, f"{place}.head_position")

    def _function(self, place: Place) -> tuple[str, Vocabulary]:
        return f"{place}.label_id", self._functions


class TokenTables(Tables):
    """Words and their arcs. A word's id is that of its tag's node."""

    node = "(SELECT node_id AS id, * FROM token)"
    has_words = False

    def source(self, alias: str) -> str:
        return f"{self.node} AS {alias}"

    def order(self, place: Place) -> str:
        return f"{place}.tree_id, {place}.position"

    def in_tree(self, place: Place, tree_id: str) -> str:
        return f"{place}.tree_id = {tree_id}"

    def is_root(self, place: Place) -> str:
        return f"{place}.head_position = 0"

    def span(self, place: Place) -> tuple[str, str]:
        return f"{place}.position - 1", f"{place}.position"

    def by_index(self, alias: str, node: Node) -> None:
        return None

    def _of_node(self, place: Place, column: str) -> str:
        return f"(SELECT {column} FROM node WHERE id = {place}.id)"

    _of_head_tag = _of_node

    def _of_token(self, place: Place, column: str) -> str:
        return f"{place}.{column}"

    def _function(self, place: Place) -> tuple[str, Vocabulary]:
        return self._stored(place, "relation")

    def _words_under(self, place: Place) -> str:
        return self.value(place, "head")


def _from_token(column: str, place: Place, position: str) -> str:
    where = f"tree_id = {place}.tree_id AND position = {position}"
    return f"coalesce((SELECT {column} FROM token WHERE {where}), 0)"
