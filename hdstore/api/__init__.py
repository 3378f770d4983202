"""The Python API, a module for each subject.

Each method imports what it needs, so that no command pays for another.
"""

from __future__ import annotations

from hdstore.api.base import PathLike
from hdstore.api.evaluating import Evaluating
from hdstore.api.explaining import Explaining
from hdstore.api.fetching import Fetching
from hdstore.api.grammars import Grammars
from hdstore.api.parsing import Parsing
from hdstore.api.querying import Querying
from hdstore.api.searching import Searching
from hdstore.api.training import Training
from hdstore.api.treebanks import Treebanks
from hdstore.progress import SILENT, Reporter
from hdstore.store.database import Database


def open(path: PathLike, *, create: bool = False, reporter: Reporter = SILENT) -> Store:
    """The store in a SQLite file. `reporter` is told of notices and progress."""
    return Store(Database.open(path, create=create, reporter=reporter), reporter)


def open_sample(*, reporter: Reporter = SILENT) -> Store:
    """The bundled treebanks of English, read-only."""
    from hdstore import sample

    return Store(sample.open_sample(reporter), reporter)


class Store(
    Fetching, Treebanks, Querying, Searching, Grammars, Training, Parsing, Evaluating, Explaining
):
    """Treebanks, their counts and the models over them. Get one from `hdstore.open`.

    Each call sees the store as it is when the call begins, whoever has changed it. The methods
    that use a model take `model` or `grammar` to name it; `smoothing=False` gives an exact model
    plain relative frequencies, and `fast=True` makes `markov` prune harder.
    """
