"""Puts grammars into their tables, and takes them out again."""

from collections import defaultdict
from typing import NamedTuple

from sqlalchemy import Connection, delete, func, insert, select, text

from hdstore.errors import InputError, StoreError
from hdstore.grammars.brackets import gives_one_tree
from hdstore.grammars.grammar import Grammar, Production
from hdstore.grammars.shapes import read_shape, shape_text
from hdstore.models.grammar import schema as tables
from hdstore.parser.rules import Symbol, Word
from hdstore.store.sqlite.connections import driver


class StoredGrammar(NamedTuple):
    name: str
    start: str
    rules: int
    labels: int
    words: int


def list_grammars(connection: Connection, name: str | None = None) -> list[StoredGrammar]:
    query = f"SELECT {', '.join(StoredGrammar._fields)} FROM grammars"
    query += " ORDER BY name" if name is None else " WHERE name = :name"
    return [StoredGrammar(*row) for row in connection.execute(text(query), {"name": name})]


def grammar_names(connection: Connection) -> list[str]:
    return list(connection.scalars(select(tables.grammar.c.name).order_by(tables.grammar.c.name)))


def save_grammar(connection: Connection, name: str, grammar: Grammar, replace: bool) -> None:
    if not name.strip() or not name.isprintable():
        raise InputError(f"{name!r} cannot name a grammar; give another with --name")
    if name in grammar_names(connection):
        if not replace and load_grammar(connection, name) != grammar:
            raise StoreError(
                f"the store has another grammar named '{name}'. "
                "Pass --replace to replace it, or --name to keep both"
            )
        delete_grammar(connection, name)
    grammar_id, first_id = (
        (connection.scalar(select(func.max(table.c.id))) or 0) + 1
        for table in (tables.grammar, tables.production)
    )
    connection.execute(insert(tables.grammar).values(id=grammar_id, name=name, start=grammar.start))
    numbered = list(enumerate(grammar.productions, first_id))
    driver(connection).executemany(
        "INSERT INTO production (id, grammar_id, lhs, p, shape) VALUES (?, ?, ?, ?, ?)",
        (
            (number, grammar_id, lhs, p, None if shape is None else shape_text(shape))
            for number, (lhs, _, p, shape) in numbered
        ),
    )
    driver(connection).executemany(
        "INSERT INTO production_child (production_id, slot, symbol, is_word) VALUES (?, ?, ?, ?)",
        (
            (number, slot, *((symbol.text, 1) if isinstance(symbol, Word) else (symbol, 0)))
            for number, production in numbered
            for slot, symbol in enumerate(production.rhs, 1)
        ),
    )


def load_grammar(connection: Connection, name: str) -> Grammar:
    grammar_id, start = _find(connection, name)
    children: defaultdict[int, list[Symbol]] = defaultdict(list)
    for number, symbol, is_word in driver(connection).execute(
        "SELECT id, symbol, is_word FROM production JOIN production_child ON production_id = id "
        "WHERE grammar_id = ? ORDER BY id, slot",
        (grammar_id,),
    ):
        children[number].append(Word(symbol) if is_word else symbol)
    rows = driver(connection).execute(
        "SELECT id, lhs, p, shape FROM production WHERE grammar_id = ? ORDER BY id", (grammar_id,)
    )
    try:
        productions = (_production(lhs, children[number], *rest) for number, lhs, *rest in rows)
        grammar = Grammar(start, tuple(productions))
        if not gives_one_tree(grammar, start):
            raise InputError(f"{start} does not stand for one tree")
    except InputError as error:
        raise StoreError(
            f"the rows of the grammar '{name}' were edited, and now {error.problem}. "
            "Mend them, or import it again with --replace"
        ) from None
    return grammar


def _production(lhs: str, rhs: list[Symbol], p: object, shape: str | None) -> Production:
    if not isinstance(p, float) or not 0 <= p < float("inf"):
        raise InputError(f"a rule of {lhs} has the probability {p!r}")
    return Production(lhs, tuple(rhs), p, None if shape is None else read_shape(shape, len(rhs)))


def delete_grammar(connection: Connection, name: str) -> None:
    grammar_id, _ = _find(connection, name)
    own = tables.production.c.grammar_id == grammar_id
    child_of_own = tables.production_child.c.production_id.in_(
        select(tables.production.c.id).where(own)
    )
    connection.execute(delete(tables.production_child).where(child_of_own))
    connection.execute(delete(tables.production).where(own))
    connection.execute(delete(tables.grammar).where(tables.grammar.c.id == grammar_id))


def _find(connection: Connection, name: str) -> tuple[int, str]:
    names = grammar_names(connection)
    if name not in names:
        known = f"The store has: {', '.join(names)}. " if names else ""
        raise StoreError(
            f"there is no grammar named '{name}'. {known}`hdstore grammar import FILE` adds one"
        )
    columns = tables.grammar.c
    found = connection.execute(select(columns.id, columns.start).where(columns.name == name)).one()
    return found.id, found.start
