"""Adds treebank files to a store and takes them out, each time all or nothing."""

import os
import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from sqlalchemy import Connection

from hdstore.errors import InputError, StoreError
from hdstore.progress import SILENT, Reporter
from hdstore.store.corpus import Origin, Treebank, treebank_ids, treebanks
from hdstore.store.database import Database, driver
from hdstore.store.loading import heading
from hdstore.store.loading.annotations import delete_annotations
from hdstore.store.loading.counting import ModelTables, node_ranges, uncount_trees
from hdstore.store.loading.deriving import Deriver
from hdstore.store.loading.intake import IncomingFile, gathered, is_pipe
from hdstore.store.loading.originals import id_ranges
from hdstore.store.loading.vocabulary import next_id_of, remove_unused
from hdstore.store.sqlite.bulk import as_json, collector_paused
from hdstore.text.files import STDIN, PathLike, display_name, is_url
from hdstore.trees.formats.base import Format
from hdstore.trees.formats.table import format_named, format_of
from hdstore.trees.heads import HeadRules
from hdstore.trees.reading import read_trees

_TREES_BETWEEN_REPORTS = 500
_INSERT_TREE = """
    INSERT INTO tree (id, file_id, line, name, original, sentence, length, root_id)
    VALUES (?, ?, ?, ?, ?, ?, ?, ?)
"""
_INSERT_FILE = """
    INSERT INTO file (id, treebank_id, head_rules_id, path, sha256, format, dependencies)
    VALUES (?, ?, ?, ?, ?, ?, ?)
"""
_COUNTED_OF_OTHER_KIND = """
    SELECT treebank.name FROM file JOIN treebank ON treebank.id = file.treebank_id
    WHERE NOT held_out AND dependencies != ?
"""
_FILES_AT_PATHS = """
    SELECT file.id, path, sha256, treebank.name, held_out, head_rules.text
    FROM file
    JOIN treebank ON treebank.id = file.treebank_id
    LEFT JOIN head_rules ON head_rules.id = file.head_rules_id
    WHERE path IN (SELECT value FROM json_each(?))
"""
_FILE_WITH_HASH = """
    SELECT treebank.name, file.path
    FROM file JOIN treebank ON treebank.id = file.treebank_id
    WHERE file.sha256 = ?
"""


@dataclass
class LoadSummary:
    """What one load did."""

    treebank: str
    held_out: bool = False
    files: int = 0
    trees: int = 0
    words: int = 0
    new_rules: int = 0  # over labels; a word under its tag is not counted here
    replaced_files: int = 0
    empty_trees: int = 0  # with no word left after clean-up, and so not stored
    skipped_files: list[str] = field(default_factory=list)  # already in the store
    bad_trees: list[InputError] = field(default_factory=list)  # passed over under `skip_bad`
    unheaded_labels: list[str] = field(default_factory=list)  # with no head rule


class _StoredFile(NamedTuple):
    id: int
    path: str
    sha256: str
    treebank: str
    held_out: int
    head_rules: str


def load(
    database: Database,
    models: ModelTables,
    paths: PathLike | Iterable[PathLike],
    *,
    name: str | None = None,
    format: str | None = None,
    heads: PathLike = "english",
    encoding: str | None = None,
    held_out: bool = False,
    empties: bool = False,
    skip_bad: bool = False,
    replace: bool = False,
    reporter: Reporter = SILENT,
) -> LoadSummary:
    """Adds files, folders and archives to the treebank `name`: by default, the first one's stem."""
    paths = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    with database.attempting():
        summary = LoadSummary(_treebank_name(name, paths), held_out)
        rules = None if heads == heading.INFER else heading.named_rules(heads, encoding)
        chosen = None if format is None else format_named(format)
        with gathered(paths, encoding, reporter) as files, collector_paused():
            rules = rules or heading.inferred_rules(files, chosen, empties, reporter)
            with database.writing(f"load {summary.treebank}") as connection:
                outdated = _outdated_files(driver(connection), files, replace)
                if name is None and len(homes := {old.treebank for old in outdated}) == 1:
                    summary.treebank = homes.pop()  # a corrected file stays where it was
                _remove_files(connection, models, [old.id for old in outdated])
                summary.replaced_files = len(outdated)
                options = chosen, rules, empties, skip_bad
                _Load(connection, models, summary, *options, reporter).run(files)
    _report_changed_options(outdated, rules, held_out, reporter)
    return summary


def unload(database: Database, models: ModelTables, name: str) -> Treebank:
    """Removes a treebank, and with it every trace of it in the counts. Returns what it was."""
    with database.writing(f"unload {name}") as connection:
        (treebank_id,) = treebank_ids(connection, [name])
        removed = next(treebank for treebank in treebanks(connection) if treebank.name == name)
        files = driver(connection).execute(
            "SELECT id FROM file WHERE treebank_id = ?", [treebank_id]
        )
        _remove_files(connection, models, [file_id for (file_id,) in files])
    return removed


@dataclass
class _Load:
    connection: Connection
    models: ModelTables
    summary: LoadSummary
    format: Format | None
    heads: HeadRules
    empties: bool
    skip_bad: bool
    reporter: Reporter

    def __post_init__(self) -> None:
        self._raw = driver(self.connection)
        self._deriver = Deriver(self.connection, self.models)
        self._bytes_done = 0
        self._bytes_in_all = 0

    def run(self, files: Sequence[IncomingFile]) -> None:
        summary = self.summary
        first_new_rule = next_id_of(self._raw, "rule")
        self._bytes_in_all = sum(file.size for file in files)
        for file in files:
            if not self._is_stored(file):
                self._add(file)
            self._bytes_done += file.size
        if summary.bad_trees and not (summary.trees or summary.skipped_files):
            first = summary.bad_trees[0]
            raise InputError(f"{first.problem} (no tree could be read)", first.source, first.line)
        self._deriver.finish(self.reporter)
        heading.report_fit(self._raw, self.heads, self._deriver.choices, self.reporter)
        (summary.new_rules,) = self._raw.execute(
            "SELECT count(*) FROM rule WHERE id >= ? AND +word_id IS NULL", [first_new_rule]
        ).fetchone()
        summary.unheaded_labels = sorted(
            {label for label, _ in self._deriver.choices if not self.heads.covers(label)}
        )

    def _is_stored(self, file: IncomingFile) -> bool:
        stored = self._raw.execute(_FILE_WITH_HASH, [file.sha256]).fetchone()
        if stored:
            treebank, path = stored
            alias = "" if path == file.path else f", as {path}"
            self.reporter.notice(f"{file.name}: skipped; it is already in '{treebank}'{alias}")
            self.summary.skipped_files.append(file.name)
        return stored is not None

    def _add(self, file: IncomingFile) -> None:
        summary = self.summary
        text = file.text()
        format = self.format or format_of(text, file.name)
        heads = heading.OWN_HEADS if format.dependencies else self.heads
        origin = Origin(format, heads, not summary.held_out)
        on_bad = summary.bad_trees.append if self.skip_bad else None
        file_id, tree_id = next_id_of(self._raw, "file"), next_id_of(self._raw, "tree")
        trees_before, lines = summary.trees, text.count("\n") + 1
        rows: list[tuple[object, ...]] = []
        for line, name, original, sentence in read_trees(
            text,
            file.name,
            format=format,
            heads=heads.head_index,
            empties=self.empties,
            on_bad=on_bad,
        ):
            if sentence is None:
                summary.empty_trees += 1
                continue
            if summary.trees == trees_before:
                self._add_file(file_id, file, origin)
            derived = self._deriver.add(tree_id, sentence, original, origin)
            rows.append((tree_id, file_id, line, name, original, *derived))
            tree_id += 1
            summary.trees += 1
            summary.words += derived.length
            if len(rows) == _TREES_BETWEEN_REPORTS:
                self._write_trees(rows, file.size * line / lines)
        self._write_trees(rows, file.size)

    def _add_file(self, file_id: int, file: IncomingFile, origin: Origin) -> None:
        """Before its first tree is counted, since a counter may ask what kind of tree it has."""
        if origin.counted:
            _refuse_mixture(self._raw, file.name, origin.format)
        self.summary.files += 1
        ids = file_id, self._treebank_id, heading.stored_id(self._raw, origin.heads, self.reporter)
        row = (*ids, file.path, file.sha256, origin.format.name, origin.format.dependencies)
        self._raw.execute(_INSERT_FILE, row)

    def _write_trees(self, rows: list[tuple[object, ...]], bytes_read: float) -> None:
        self._raw.executemany(_INSERT_TREE, rows)
        rows.clear()
        self.reporter.progress("Loading", self._bytes_done + bytes_read, self._bytes_in_all)

    @cached_property
    def _treebank_id(self) -> int:
        name, held_out = self.summary.treebank, self.summary.held_out
        self._raw.execute(
            "INSERT OR IGNORE INTO treebank (name, held_out) VALUES (?, ?)", (name, held_out)
        )
        treebank_id, is_held_out = self._raw.execute(
            "SELECT id, held_out FROM treebank WHERE name = ?", [name]
        ).fetchone()
        if bool(is_held_out) != held_out:
            state, remedy = ("held out", "Add") if is_held_out else ("counted", "Leave out")
            raise StoreError(
                f"the treebank '{name}' is {state}, and all its files must be. "
                f"{remedy} --held-out, or choose another --name"
            )
        return int(treebank_id)


def _refuse_mixture(connection: sqlite3.Connection, name: str, format: Format) -> None:
    if other := connection.execute(_COUNTED_OF_OTHER_KIND, [format.dependencies]).fetchone():
        kinds = ("phrase-structure", "dependency")
        raise InputError(
            f"these are {kinds[format.dependencies]} trees, but '{other[0]}' has "
            f"{kinds[not format.dependencies]} trees, and one model cannot count both; "
            "load them into another store with --db, or beside the counts with --held-out",
            name,
        )


def _treebank_name(name: str | None, paths: Sequence[PathLike]) -> str:
    if not paths:
        raise InputError("nothing to load; name a file or folder")
    if name is None:
        name = "stdin" if is_pipe(paths[0]) else _stem(paths[0])
    if not name.strip():
        raise InputError("the treebank needs a name; give one with --name")
    return name if name == STDIN else display_name(name)


def _stem(given: PathLike) -> str:
    path = Path(unquote(str(given).partition("?")[0]) if is_url(given) else given)
    path = Path(os.path.normpath(path.absolute()))  # gives `.` and `..` their names
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def _outdated_files(
    connection: sqlite3.Connection, files: Sequence[IncomingFile], replace: bool
) -> list[_StoredFile]:
    """The stored files that this load replaces: those that came from the same paths."""
    incoming = {file.path: file for file in files if not file.is_piped}
    stored = [_StoredFile(*row) for row in connection.execute(_FILES_AT_PATHS, [as_json(incoming)])]
    if replace:
        return stored
    for old in stored:
        if incoming[old.path].sha256 != old.sha256:
            raise InputError(
                f"has changed since it was loaded into '{old.treebank}'; "
                "add --replace to load it in place of the old one",
                incoming[old.path].name,
            )
    return []


def _report_changed_options(
    replaced: Sequence[_StoredFile], heads: HeadRules, held_out: bool, reporter: Reporter
) -> None:
    """An option is easily forgotten when a file is corrected long after its first load."""
    if any(old.head_rules not in (heads.text, heading.OWN_HEADS.text) for old in replaced):
        reporter.notice(f"What was replaced had other head rules; now they are '{heads.name}'.")
    if any(old.held_out != held_out for old in replaced):
        was, now = ("counted", "held out") if held_out else ("held out", "counted")
        reporter.notice(f"What was replaced was {was}; now it is {now}.")


def _remove_files(connection: Connection, models: ModelTables, file_ids: Sequence[int]) -> None:
    if not file_ids:
        return
    raw = driver(connection)
    chosen, files = "(SELECT value FROM json_each(?))", [as_json(file_ids)]
    tree_ids = [
        id_ for (id_,) in raw.execute(f"SELECT id FROM tree WHERE file_id IN {chosen}", files)
    ]
    uncount_trees(connection, models, tree_ids)
    ranges = node_ranges(raw, tree_ids)
    delete_annotations(raw, tree_ids, ranges)
    raw.executemany("DELETE FROM original_node WHERE id BETWEEN ? AND ?", id_ranges(tree_ids))
    raw.executemany("DELETE FROM node WHERE id BETWEEN ? AND ?", ranges)
    raw.execute(f"DELETE FROM tree WHERE file_id IN {chosen}", files)
    raw.execute(f"DELETE FROM file WHERE id IN {chosen}", files)
    raw.execute("DELETE FROM treebank WHERE id NOT IN (SELECT treebank_id FROM file)")
    raw.execute("DELETE FROM head_rules WHERE id NOT IN (SELECT head_rules_id FROM file)")
    remove_unused(raw)
