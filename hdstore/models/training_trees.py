"""The trees that the models are trained on."""

from sqlalchemy import Connection

from hdstore.errors import StoreError
from hdstore.progress import Reporter
from hdstore.store.corpus import stored_trees, treebanks
from hdstore.trees.empties import without_empties
from hdstore.trees.tree import Tree


def training_trees(
    connection: Connection,
    model: str,
    at_least: int,
    reporter: Reporter,
    longest: int | None = None,
) -> dict[int, Tree]:
    """The counted trees by id, in load order and without their empty constituents."""
    total = sum(treebank.trees for treebank in treebanks(connection) if not treebank.held_out)
    trees = {}
    for done, stored in enumerate(stored_trees(connection, None, longest, counted_only=True), 1):
        tree = without_empties(stored.tree)
        if tree is not None and not tree.is_tag:
            trees[stored.id] = tree
        reporter.progress("Reading trees", done, total)
    if len(trees) < at_least:
        raise StoreError(
            f"too few trees: `train {model}` needs at least {at_least} and the store counts "
            f"{len(trees)}. Load more with `hdstore load`, or parse with the markov model"
        )
    return trees
