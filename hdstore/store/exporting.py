"""Writes stored trees as text, in each of the formats of `hdstore export`."""

import re
from collections.abc import Iterable, Iterator

from hdstore.errors import InputError
from hdstore.store.corpus import StoredTree, stored_trees
from hdstore.store.database import Database
from hdstore.trees.formats.conllu import read_block
from hdstore.trees.reading import read_tree
from hdstore.trees.tree import ROOT, Tree, unbroken
from hdstore.trees.writing import to_conllu, to_json, to_prolog

FORMATS = ("brackets", "words", "json", "conllu", "prolog")

_SENT_ID = re.compile(r"[^\s/]+(/[^\s/]+)?")


def export(
    database: Database,
    names: Iterable[str] = (),
    *,
    format: str = "brackets",
    original: bool = False,
    max_length: int | None = None,
) -> Iterator[str]:
    """The text of each tree in load order, to be followed by a line end."""
    if format not in FORMATS:
        raise InputError(f"there is no format {format!r}; choose one of {', '.join(FORMATS)}")
    if original and format == "words":
        raise InputError(
            f"the {format} format has no place for traces and function tags; leave out --original"
        )
    with database.reading() as connection:
        trees = stored_trees(connection, names, max_length)
        if format == "conllu":
            yield from _conllu(trees, original)
        else:
            yield from (_text(stored, format, original) for stored in trees)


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
