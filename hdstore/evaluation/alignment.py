"""Which parse goes with which gold tree.

A blank line may be a failed parse or mere layout. It is taken for a failure only when the two
files then hold the same number of sentences.
"""

import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.progress import Reporter
from hdstore.text.decoding import decode
from hdstore.text.sources import find_sources
from hdstore.text.words import normalize
from hdstore.trees.reading import read_trees
from hdstore.trees.tree import ROOT, Tree

_WORDS_SHOWN = 6
_WRAPPER = re.compile(r"\( ?(ROOT|VROOT|S1|) ?\(")


class Pair(NamedTuple):
    """A gold tree, its parse (None if it failed), and where the parse was read."""

    gold: Tree
    test: Tree | None
    source: str | None = None
    line: int | None = None


class _Entry(NamedTuple):
    tree: Tree | None
    source: str
    line: int
    is_blank: bool = False
    original: str = ""


def word_difference(gold: Tree, test: Tree) -> str | None:
    """Where the two trees' words first differ, if they do."""
    gold_words, test_words = gold.words(), test.words()
    if gold_words == test_words:
        return None
    for index, (right, given) in enumerate(zip_longest(gold_words, test_words, fillvalue="")):
        if normalize(right) != normalize(given):
            return (
                f"from word {index + 1}, the gold tree has {_quoted(gold_words[index:])} but the "
                f"parse has {_quoted(test_words[index:])}"
            )
    return None


def _quoted(words: list[str]) -> str:
    more = " ..." if len(words) > _WORDS_SHOWN else ""
    return f'"{" ".join(words[:_WORDS_SHOWN])}{more}"' if words else "no more words"


def pairs_of_files(
    gold_path: str | Path,
    test_path: str | Path,
    max_length: int | None,
    encoding: str | None,
    evalb_notices: Reporter,
) -> list[Pair]:
    """The test file may hold parses of all the gold trees, or of those within `max_length`."""
    if str(gold_path) == str(test_path) == "-":
        raise InputError("only one of the two files can be standard input")
    gold, test = list(_entries(gold_path, encoding)), list(_entries(test_path, encoding))
    gold_trees = [entry for entry in gold if entry.tree]
    if not gold_trees:
        raise InputError("there is no gold tree to score", str(gold_path))
    _report_counted_root(gold + test, evalb_notices)
    gold_readings = [gold_trees, _without_blanks(gold), gold]
    if max_length is not None:
        gold_readings.append([entry for entry in gold_trees if _length(entry) <= max_length])
    for gold_entries in gold_readings:
        for test_entries in (_without_blanks(test), _trimmed(test, len(gold_entries))):
            if _line_up(gold_entries, test_entries):
                return [
                    Pair(right.tree, given.tree, given.source, given.line)
                    for right, given in zip(gold_entries, test_entries, strict=True)
                    if right.tree
                ]
    raise _mismatch(gold_trees, test, str(test_path))


def _entries(path: str | Path, encoding: str | None) -> Iterator[_Entry]:
    for source in find_sources([path]):
        text = decode(source.data, source.name, encoding)
        lines = enumerate(text.split("\n")[:-1], 1)
        entries = [_Entry(None, source.name, at, True) for at, line in lines if not line.strip()]
        if text.strip():
            trees = read_trees(text, source.name, empties=True)
            entries += [
                _Entry(read.tree, source.name, read.line, original=read.original) for read in trees
            ]
        yield from sorted(entries, key=lambda entry: entry.line)


def _report_counted_root(entries: list[_Entry], reporter: Reporter) -> None:
    for entry in entries:
        if entry.tree and (wrapper := _WRAPPER.match(entry.original)):
            root = f"the label {wrapper[1]}" if wrapper[1] else "no label"
            reporter.notice(
                f"{entry.source}:{entry.line}: the outermost bracket has {root}, and is not "
                f"scored. evalb with COLLINS.prm agrees only if such brackets are labelled {ROOT}."
            )
            return


def _length(entry: _Entry) -> int:
    return len(entry.tree.words()) if entry.tree else 0


def _without_blanks(entries: list[_Entry]) -> list[_Entry]:
    return [entry for entry in entries if not entry.is_blank]


def _trimmed(entries: list[_Entry], length: int) -> list[_Entry]:
    """Without the blank lines that follow the first `length` entries."""
    return entries[:length] + _without_blanks(entries[length:])


def _line_up(gold: list[_Entry], test: list[_Entry]) -> bool:
    return len(gold) == len(test) and not any(
        given.tree and not right.tree for right, given in zip(gold, test, strict=True)
    )


def _mismatch(gold: list[_Entry], test: list[_Entry], test_name: str) -> InputError:
    """The first difference, with blank lines read whichever way agrees for longer."""
    readings = [_without_blanks(test), _trimmed(test, len(gold))]
    entries = max(readings, key=lambda entries: _agreeing(gold, entries))
    index = _agreeing(gold, entries)
    counts = f"the gold trees number {len(gold):,} but the parses {len(entries):,}"
    remedy = "give one parse, or a blank line, for each gold tree"
    right, given = (side[index] if index < len(side) else None for side in (gold, entries))
    if right and right.tree and given and given.tree:
        detail = f"in sentence {index + 1}, {word_difference(right.tree, given.tree)}"
    elif right and right.tree:
        detail = f"{right.source}:{right.line} has no parse: {_quoted(right.tree.words())}"
    else:
        words = f": {_quoted(given.tree.words())}" if given and given.tree else ""
        detail = f"this parse has no gold tree{words}"
    place = (given.source, given.line) if given else (test_name, None)
    return InputError(f"{counts}; {detail}; {remedy}", *place)


def _agreeing(gold: list[_Entry], test: list[_Entry]) -> int:
    for index, (right, given) in enumerate(zip(gold, test, strict=False)):
        if right.tree and given.tree and word_difference(right.tree, given.tree):
            return index
    return min(len(gold), len(test))
