"""Writes stored trees as text, in each of the formats of `hdstore export`."""

from collections.abc import Iterable, Iterator

from hdstore.errors import InputError
from hdstore.store.corpus import StoredTree, stored_trees
from hdstore.store.database import Database
from hdstore.trees.reading import read_tree
from hdstore.trees.tree import ROOT, Tree
from hdstore.trees.writing import to_conllu, to_json, to_prolog

FORMATS = ("brackets", "words", "json", "conllu", "prolog")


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
    if original and format not in ("brackets", "json", "prolog"):
        raise InputError(
            f"the {format} format has no place for traces and function tags; leave out --original"
        )
    with database.reading() as connection:
        for stored in stored_trees(connection, names, max_length):
            yield _text(stored, format, original)


def _text(stored: StoredTree, format: str, original: bool) -> str:
    if format == "brackets":
        return stored.original if original else str(stored.tree)
    if format == "words":
        return " ".join(stored.tree.words())
    if format == "conllu":
        return to_conllu(stored.tree, stored.heads)
    write = {"json": to_json, "prolog": to_prolog}[format]
    if not original:
        return write(stored.tree)
    tree = read_tree(stored.original)
    return write(Tree(tree.label or ROOT, tree.children))  # only brackets can go without a label
