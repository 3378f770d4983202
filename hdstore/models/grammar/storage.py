"""Puts grammars into their tables, and takes them out again."""

from collections import defaultdict
from typing import NamedTuple

from hdstore.errors import InputError, StoreError
from hdstore.grammars.brackets import gives_one_tree
from hdstore.grammars.grammar import Grammar, Production
from hdstore.grammars.shapes import read_shape, shape_text
from hdstore.parser.rules import Symbol, Word
from hdstore.store.sqlite.connections import AnyConnection, driver


class StoredGrammar(NamedTuple):
    name: str
    start: str
    rules: int
    labels: int
    words: int


def list_grammars(connection: AnyConnection, name: str | None = None) -> list[StoredGrammar]:
    query = f"SELECT {', '.join(StoredGrammar._fields)} FROM grammars"
    query += " ORDER BY name" if name is None else " WHERE name = :name"
    return [StoredGrammar(*row) for row in driver(connection).execute(query, {"name": name})]


def grammar_names(connection: AnyConnection) -> list[str]:
    return [name for (name,) in driver(connection).execute("SELECT name FROM grammar ORDER BY 1")]


def save_grammar(connection: AnyConnection, name: str, grammar: Grammar, replace: bool) -> None:
    if not name.strip() or not name.isprintable():
        raise InputError(f"{name!r} cannot name a grammar; give another with --name")
    if name in grammar_names(connection):
        if not replace and load_grammar(connection, name) != grammar:
            raise StoreError(
                f"the store has another grammar named '{name}'. "
                "Pass --replace to replace it, or --name to keep both"
            )
        delete_grammar(connection, name)
    raw = driver(connection)
    grammar_id = raw.execute(
        "INSERT INTO grammar (name, start) VALUES (?, ?)", (name, grammar.start)
    ).lastrowid
    (first_id,) = raw.execute("SELECT coalesce(max(id), 0) + 1 FROM production").fetchone()
    numbered = list(enumerate(grammar.productions, first_id))
    raw.executemany(
        "INSERT INTO production (id, grammar_id, lhs, p, shape) VALUES (?, ?, ?, ?, ?)",
        (
            (number, grammar_id, lhs, p, None if shape is None else shape_text(shape))
            for number, (lhs, _, p, shape) in numbered
        ),
    )
    raw.executemany(
        "INSERT INTO production_child (production_id, slot, symbol, is_word) VALUES (?, ?, ?, ?)",
        (
            (number, slot, *((symbol.text, 1) if isinstance(symbol, Word) else (symbol, 0)))
            for number, production in numbered
            for slot, symbol in enumerate(production.rhs, 1)
        ),
    )


def load_grammar(connection: AnyConnection, name: str) -> Grammar:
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


def delete_grammar(connection: AnyConnection, name: str) -> None:
    grammar_id, _ = _find(connection, name)
    for rows in (
        "production_child WHERE production_id IN (SELECT id FROM production WHERE grammar_id = ?)",
        "production WHERE grammar_id = ?",
        "grammar WHERE id = ?",
    ):
        driver(connection).execute(f"DELETE FROM {rows}", (grammar_id,))


def _find(connection: AnyConnection, name: str) -> tuple[int, str]:
    names = grammar_names(connection)
    if name not in names:
        known = f"The store has: {', '.join(names)}. " if names else ""
        raise StoreError(
            f"there is no grammar named '{name}'. {known}`hdstore grammar import FILE` adds one"
        )
    query = "SELECT id, start FROM grammar WHERE name = ?"
    ((grammar_id, start),) = driver(connection).execute(query, (name,))
    return grammar_id, start
