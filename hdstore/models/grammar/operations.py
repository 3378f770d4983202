"""What the `grammar` commands do to a store.

Where a `name` may be None, None means the treebank's own PCFG.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hdstore.errors import InputError
from hdstore.grammars.checking import GrammarCheck, check_grammar
from hdstore.grammars.cnf import to_cnf
from hdstore.grammars.grammar import Grammar
from hdstore.grammars.notations.dcg_writing import write_dcg
from hdstore.grammars.notations.nltk_notation import NLTK_TOLERANCE, write_nltk
from hdstore.grammars.notations.reading import read_grammar_file
from hdstore.models.grammar import storage as stored
from hdstore.models.grammar.lexicalized import lexicalized_grammar
from hdstore.models.grammar.storage import StoredGrammar
from hdstore.models.grammar.treebank import headdep_dcg, treebank_pcfg
from hdstore.progress import SILENT, Reporter
from hdstore.store.corpus import head_finder
from hdstore.store.database import Database
from hdstore.text.files import STDIN, PathLike
from hdstore.trees.heads import HeadFinder, HeadRules


def import_grammar(
    db: Database,
    path: PathLike,
    *,
    name: str | None = None,
    start: str | None = None,
    normalize: bool = False,
    replace: bool = False,
    encoding: str | None = None,
    reporter: Reporter = SILENT,
) -> StoredGrammar:
    """Stores a CFG, PCFG or Prolog DCG, by default under its file's stem."""
    with db.attempting():
        if name is None and str(path) == STDIN:
            raise InputError("a grammar from standard input needs a --name")
        grammar = read_grammar_file(
            path, encoding=encoding, start=start, normalize=normalize, reporter=reporter
        )
        stem = Path(Path(path).name.removesuffix(".gz")).stem
        return _store(db, stem if name is None else name, grammar, replace, "grammar import")


def _store(db: Database, name: str, grammar: Grammar, replace: bool, task: str) -> StoredGrammar:
    with db.writing(task) as connection:
        stored.save_grammar(connection, name, grammar, replace)
        return stored.list_grammars(connection, name)[0]


def list_grammars(db: Database) -> list[StoredGrammar]:
    with db.reading_raw() as connection:
        return stored.list_grammars(connection)


def remove_grammar(db: Database, name: str) -> None:
    with db.writing("grammar remove") as connection:
        stored.delete_grammar(connection, name)


def get_grammar(db: Database, name: str | None, normalize: bool = False) -> Grammar:
    with db.reading_raw() as connection:
        grammar = (
            treebank_pcfg(connection) if name is None else stored.load_grammar(connection, name)
        )
    return grammar.normalized() if normalize else grammar


def export_grammar(
    db: Database,
    name: str | None = None,
    *,
    format: str = "pcfg",
    normalize: bool = False,
    reporter: Reporter = SILENT,
) -> Iterator[str]:
    """The lines of a grammar as `pcfg`, `cfg` or `dcg`."""
    return _lines(get_grammar(db, name, normalize), format, reporter)


def _lines(grammar: Grammar, format: str, reporter: Reporter) -> Iterator[str]:
    if format not in ("pcfg", "cfg", "dcg"):
        raise InputError(f"there is no grammar format {format!r}; choose pcfg, cfg or dcg")
    label, total = max(grammar.sums.items(), key=lambda entry: entry[1], default=("", 0.0))
    if format == "pcfg" and total > 1 + NLTK_TOLERANCE:
        reporter.notice(
            f"The probabilities of {label} add up to {total:.6g}, which NLTK will refuse; "
            "`grammar export --normalize` scales them to 1."
        )
    return write_dcg(grammar) if format == "dcg" else write_nltk(grammar, format == "pcfg")


def export_headdep(
    db: Database, *, smoothing: bool = True, words: Sequence[str] | None = None
) -> Iterator[str]:
    """The `headdep` model as a Prolog program."""
    with db.reading_raw() as connection:
        yield from headdep_dcg(connection, smoothing, words)


def export_cnf(
    db: Database,
    name: str | None = None,
    *,
    model: str = "pcfg",
    heads: PathLike | None = None,
    keep_units: bool = False,
    reporter: Reporter = SILENT,
) -> Iterator[str]:
    """The lines of a grammar's Chomsky normal form, in NLTK's notation."""
    return _lines(_cnf(db, name, model, heads, keep_units, reporter), "pcfg", reporter)


def store_cnf(
    db: Database,
    name: str | None,
    new_name: str,
    *,
    model: str = "pcfg",
    heads: PathLike | None = None,
    keep_units: bool = False,
    replace: bool = False,
    reporter: Reporter = SILENT,
) -> StoredGrammar:
    cnf = _cnf(db, name, model, heads, keep_units, reporter)
    return _store(db, new_name, cnf, replace, "grammar cnf")


def _cnf(
    db: Database,
    name: str | None,
    model: str,
    heads: PathLike | None,
    keep_units: bool,
    reporter: Reporter,
) -> Grammar:
    """The treebank's PCFG has the treebank's heads, unless `heads` names others."""
    if model != "pcfg" and (name is not None or heads is not None):
        raise InputError(f"{model} has the treebanks' own rules and heads; name no others with it")
    finder: HeadFinder | None = None if heads is None else HeadRules.load(heads).head_index
    with db.reading_raw() as connection:
        if name is not None:
            grammar = stored.load_grammar(connection, name)
        elif model == "pcfg":
            grammar, finder = treebank_pcfg(connection), finder or head_finder(connection)
        else:
            grammar = lexicalized_grammar(connection, model)
    return to_cnf(grammar, finder, reporter, keep_units=keep_units)


def check_stored_grammar(db: Database, name: str | None = None) -> GrammarCheck:
    return check_grammar(get_grammar(db, name))
