"""Writes stored trees as text, in each of the formats of `hdstore export`."""

import re
from collections.abc import Iterable, Iterator

from hdstore.errors import InputError
from hdstore.store.corpus import StoredTree, stored_trees, treebank_ids
from hdstore.store.database import Database
from hdstore.store.sqlite.connections import AnyConnection, driver
from hdstore.trees.formats.conllu import read_block
from hdstore.trees.reading import read_tree
from hdstore.trees.tree import ROOT, Tree, unbroken
from hdstore.trees.writing import to_conllu, to_json, to_prolog

FORMATS = ("brackets", "words", "json", "conllu", "prolog", "heads")

_HEAD_RULES = """
    SELECT treebank_id, text FROM file JOIN head_rules ON head_rules.id = file.head_rules_id
    WHERE NOT dependencies ORDER BY file.id
"""
_SENT_ID = re.compile(r"[^\s/]+(/[^\s/]+)?")


def export(
    database: Database,
    names: Iterable[str] = (),
    *,
    format: str = "brackets",
    original: bool = False,
    max_length: int | None = None,
) -> Iterator[str]:
    """The text of each tree in load order, to be followed by a line end.

    The format `heads` gives one text: the head rules that the trees were loaded with.
    """
    if format not in FORMATS:
        raise InputError(f"there is no format {format!r}; choose one of {', '.join(FORMATS)}")
    if original and format in ("words", "heads"):
        raise InputError(
            f"the {format} format has no place for traces and function tags; leave out --original"
        )
    with database.reading_raw() as connection:
        trees = stored_trees(connection, names, max_length)
        if format == "heads":
            yield _head_rules(connection, names)
        elif format == "conllu":
            yield from _conllu(trees, original)
        else:
            yield from (_text(stored, format, original) for stored in trees)


def _head_rules(connection: AnyConnection, names: Iterable[str]) -> str:
    """Those of a treebank's latest file, if its files differ."""
    chosen = treebank_ids(connection, names)
    latest = dict(driver(connection).execute(_HEAD_RULES))
    texts = {text for key, text in latest.items() if key in chosen or not chosen}
    if len(texts) > 1:
        raise InputError("these treebanks have different head rules; name one of them")
    if not texts:
        raise InputError("only phrase-structure trees have head rules; load or name some")
    return str(texts.pop()).rstrip("\n")


def _conllu(trees: Iterable[StoredTree], original: bool) -> Iterator[str]:
    used: set[str] = set()
    for stored in trees:
        if original:
            if not stored.format.dependencies:
                raise InputError(
                    f"'{stored.treebank}' has phrase-structure trees, for whose traces and "
                    "function tags the conllu format has no place; leave out --original"
                )
            yield stored.original + "\n"
            continue
        name = stored.name
        if name is None or name in used or not _SENT_ID.fullmatch(name):
            name = str(stored.id)
            while name in used:
                name += "'"
        used.add(name)
        like = read_block(stored.original) if stored.format.dependencies else None
        yield to_conllu(stored.tree, stored.heads, name=name, like=like)


def _text(stored: StoredTree, format: str, original: bool) -> str:
    if format == "brackets":
        return stored.brackets() if original else str(stored.tree)
    if format == "words":
        return " ".join(map(unbroken, stored.tree.words()))
    write = {"json": to_json, "prolog": to_prolog}[format]
    if not original:
        return write(stored.tree)
    tree = read_tree(stored.brackets())
    return write(Tree(tree.label or ROOT, tree.children))  # only brackets can go without a label
