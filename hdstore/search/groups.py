"""Counts matches in groups: by what their named nodes are, by treebank, or by file."""

from collections.abc import Sequence
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.search.compiler import enclosed
from hdstore.search.hits import distinct_columns
from hdstore.search.pattern import Pattern, given
from hdstore.search.query import Query, Scope
from hdstore.search.tables import Tables, attribute_named
from hdstore.store.querying.catalog import did_you_mean

# The columns of `sentences` that divide the store, so that each group has words of its own.
PARTS = ("treebank", "file")
_COUNTS = ("n", "per_million")
_FIRST = "match"  # stands for the first node, unless the pattern gives that name to another


class _Key(NamedTuple):
    column: str
    name: str | None = None  # of a node or a variable; None for one of PARTS
    attribute: str = "words"


def groups_sql(
    tables: Tables, pattern: Pattern, scope: Scope, by: Sequence[str], bindings: bool
) -> str:
    """A column for each of `by`, then _COUNTS. A match counts once in each group that it is in."""
    known = given([pattern.first])
    keys = [_read_key(text, known) for text in dict.fromkeys(by)]
    wanted = [name for name in known if any(key.name == name for key in keys)]
    query = Query(tables, pattern, scope, [*wanted, *(pattern.names if bindings else ())])
    first = query.first
    columns = query.identity() if bindings else [f"{first}.id", first.is_word]
    columns += [f"{first}.tree_id AS tree"]
    groups = []
    for number, key in enumerate(keys, start=1):
        if key.name is None:
            groups.append(f"sentences.{key.column}")
            continue
        value = query.variables.get(key.name) or tables.value(
            query.named.get(key.name, first), key.attribute
        )
        columns.append(f"{value} AS key_{number}")
        groups.append(f"key_{number}")
    names = distinct_columns([*_COUNTS, *(key.column for key in keys)])[len(_COUNTS) :]
    parts = [key.column for key in keys if key.name is None]
    positions = ", ".join(str(number) for number in range(1, len(keys) + 1))
    return "\n".join(
        (
            "SELECT",
            *(f'  {group} AS "{name}",' for group, name in zip(groups, names, strict=True)),
            "  count(*) AS n,",
            "  count(*) * 1e6 / size.words AS per_million",
            f"FROM {enclosed(query.sql(columns, bindings=True, ordered=False))} AS found",
            *(["CROSS JOIN sentences ON sentences.tree = found.tree"] if parts else []),
            f"CROSS JOIN {enclosed(sizes_sql(scope, parts))} AS size",
            *([f"  USING ({', '.join(parts)})"] if parts else []),
            f"GROUP BY {positions}",
            f"ORDER BY {len(keys) + 1} DESC, {positions}",
        )
    )


def sizes_sql(scope: Scope, parts: Sequence[str]) -> str:
    """The words of each treebank or file that is searched, in the order of loading; or of all."""
    columns = {"treebank": "treebank.name AS treebank", "file": "path AS file"}
    words = "sum((SELECT sum(length) FROM tree WHERE file_id = file.id)) AS words"
    sql = f"SELECT {', '.join([*map(columns.__getitem__, parts), words])}\n{scope.files()}"
    return f"{sql}\nGROUP BY {', '.join(parts)} ORDER BY min(file.id)" if parts else sql


def _read_key(text: str, known: Sequence[str]) -> _Key:
    name, dot, attribute = text.partition(".")
    if text in PARTS:
        return _Key(text)
    if name not in known and f"%{text}" in known:
        return _Key(text, f"%{text}")
    if name not in known and name != _FIRST:
        choices = [*(one.removeprefix("%") for one in known), _FIRST, *PARTS]
        remedy = f"; name one, as in NP={name}, or group by {', '.join(choices)}"
        raise InputError(f"the pattern names no node {name}{did_you_mean(name, choices) or remedy}")
    is_words = not dot or attribute == "words"
    return _Key(text, name, "words" if is_words else attribute_named(attribute))
