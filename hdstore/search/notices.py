"""Says where a pattern asks for something that the searched trees cannot have."""

import re
from collections.abc import Iterator
from typing import Any

from hdstore.search.pattern import Description, Has, Link, Node, Pattern, walk
from hdstore.search.query import Scope
from hdstore.search.tables import OriginalTables, Tables
from hdstore.store.querying.catalog import did_you_mean

_LISTED = 8


def notices(tables: Tables, pattern: Pattern, scope: Scope) -> Iterator[str]:
    yield from pattern.notices
    originals = None if isinstance(tables, OriginalTables) else OriginalTables(tables.store)
    only_original: dict[str, None] = {}
    missing: dict[str, dict[str, None]] = {}  # by the kind of thing that they were to be
    for attribute, description in _descriptions(pattern):
        for spelling, one in _each(description):
            if attribute:
                if not tables.has(tables.place("node"), attribute, one):
                    missing.setdefault(attribute.replace("head", "word"), {})[spelling] = None
            elif tables.labels.has(one):
                continue
            elif originals and _needs_original(one, tables, originals):
                only_original[spelling] = None
            elif not tables.words.has(one):
                missing.setdefault("label or word", {})[spelling] = None
    if only_original:
        yield (
            f"Function tags and traces are found only with --original: {_listed(only_original)}."
        )
    for kind, spellings in missing.items():
        yield f"The store has no {kind} {_listed(spellings)}{_hint(tables, kind, [*spellings])}"
    dependencies = tables.store.execute(f"SELECT 1 {scope.files()} AND dependencies").fetchone()
    if dependencies and originals is None:
        yield "--original passes over the dependency trees; search those without it."


def _descriptions(pattern: Pattern) -> Iterator[tuple[str | None, Description]]:
    """Each with the attribute that it describes; None for a node's own label or word."""
    for part in walk([pattern.first]):
        match part:
            case Node(Description() as description):
                yield None, description
            case Link(relation) if relation.through:
                yield None, relation.through
            case Has(attribute, description):
                yield attribute, description


def _each(description: Description) -> Iterator[tuple[str, Description]]:
    forms = {"texts": "{}", "regexes": "/{}/", "categories": "@{}", "category_regexes": "@/{}/"}
    for field, form in forms.items():
        for item in getattr(description, field):
            only: dict[str, Any] = {field: (item,)}
            written = re.sub(r"^\\A\(\?:(.*)\)\\Z$", r"\1", item)
            yield form.format(written), Description(**only)


def _needs_original(one: Description, tables: Tables, originals: Tables) -> bool:
    """Given that it fits no cleaned label. A word that it fits may be a mere accident."""
    if not tables.words.has(one):
        return originals.labels.has(one) or originals.words.has(one)
    return any(re.search("[A-Z]{2}", regex) for regex in one.regexes) and originals.labels.has(one)


def _listed(spellings: dict[str, None]) -> str:
    more = f" and {len(spellings) - _LISTED} more" if len(spellings) > _LISTED else ""
    return ", ".join([*spellings][:_LISTED]) + more


def _hint(tables: Tables, kind: str, spellings: list[str]) -> str:
    if kind != "label or word" or len(spellings) > 1 or "/" in spellings[0]:
        return "."
    if start := re.fullmatch(r"\^?(\w+)[*+]|\^(\w+)\$?", spellings[0]):
        return f"; a regular expression stands between slashes, as in /^{start[1] or start[2]}/."
    return did_you_mean(spellings[0], tables.labels.texts()) or "."
