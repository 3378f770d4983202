"""A treebank and statistics store in SQLite, with a parser that reads its SQL views.

`hdstore.open(path)` gives a `Store`, whose methods are the commands of the command line.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hdstore.api import Store, open, open_sample
    from hdstore.api.fetching import Fetched
    from hdstore.errors import HdstoreError, InputError, StoreError
    from hdstore.evaluation.attachment import evaluate_dependencies
    from hdstore.evaluation.files import evaluate_files
    from hdstore.evaluation.parseval import evaluate
    from hdstore.evaluation.scores import DependencyScores, Scores
    from hdstore.explanation import Explanation
    from hdstore.grammars.checking import GrammarCheck
    from hdstore.models.grammar.storage import StoredGrammar
    from hdstore.parser.results import ChartEntry, Factor, Parse, ParseResult, Sentence
    from hdstore.progress import Reporter
    from hdstore.store.corpus import Treebank
    from hdstore.store.fetching.catalog import PublicTreebank, public_treebanks
    from hdstore.store.loading.treebanks import LoadSummary
    from hdstore.store.querying.rows import Rows
    from hdstore.store.querying.shown import ShownTree
    from hdstore.text.penn import tokenize
    from hdstore.trees.dependencies import dependency_tree
    from hdstore.trees.reading import read_tree
    from hdstore.trees.tree import Arc, Phrase, Tree

__version__ = "0.1.0"

__all__ = [
    "Arc",
    "ChartEntry",
    "DependencyScores",
    "Explanation",
    "Factor",
    "Fetched",
    "GrammarCheck",
    "HdstoreError",
    "InputError",
    "LoadSummary",
    "Parse",
    "ParseResult",
    "Phrase",
    "PublicTreebank",
    "Reporter",
    "Rows",
    "Scores",
    "Sentence",
    "ShownTree",
    "Store",
    "StoreError",
    "StoredGrammar",
    "Tree",
    "Treebank",
    "dependency_tree",
    "evaluate",
    "evaluate_dependencies",
    "evaluate_files",
    "open",
    "open_sample",
    "public_treebanks",
    "read_tree",
    "tokenize",
]

# Each name is imported when it is first used, so that `import hdstore` takes no time.
_HOMES = {
    "api": ("Store", "open", "open_sample"),
    "api.fetching": ("Fetched",),
    "errors": ("HdstoreError", "InputError", "StoreError"),
    "evaluation.attachment": ("evaluate_dependencies",),
    "evaluation.files": ("evaluate_files",),
    "evaluation.parseval": ("evaluate",),
    "evaluation.scores": ("DependencyScores", "Scores"),
    "explanation": ("Explanation",),
    "grammars.checking": ("GrammarCheck",),
    "models.grammar.storage": ("StoredGrammar",),
    "parser.results": ("ChartEntry", "Factor", "Parse", "ParseResult", "Sentence"),
    "progress": ("Reporter",),
    "store.corpus": ("Treebank",),
    "store.fetching.catalog": ("PublicTreebank", "public_treebanks"),
    "store.loading.treebanks": ("LoadSummary",),
    "store.querying.rows": ("Rows",),
    "store.querying.shown": ("ShownTree",),
    "text.penn": ("tokenize",),
    "trees.dependencies": ("dependency_tree",),
    "trees.reading": ("read_tree",),
    "trees.tree": ("Arc", "Phrase", "Tree"),
}

if not TYPE_CHECKING:  # hidden, so that a type checker still catches a misspelt name

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"hdstore.{module}"), name)
        raise AttributeError(f"module 'hdstore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
