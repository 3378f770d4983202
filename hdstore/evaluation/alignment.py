"""Which parse goes with which gold tree.

A blank line may be a failed parse or mere layout. It is taken for a failure only when the two
files then hold the same number of sentences.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.progress import Reporter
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


class TreeFile(NamedTuple):
    name: str
    text: str


class _Entry(NamedTuple):
    tree: Tree | None
    source: str
    line: int
    is_blank: bool = False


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


def pairs_of_trees(gold_trees: Iterable[Tree], test_trees: Iterable[Tree | None]) -> list[Pair]:
    gold, test = list(gold_trees), list(test_trees)
    if not all(
        isinstance(tree, Tree) for tree in (*gold, *(each for each in test if each is not None))
    ):
        raise InputError("evaluate takes lists of Trees; for paths, use evaluate_files")
    if len(gold) != len(test):
        raise InputError(
            f"there are {len(gold)} gold trees but {len(test)} parses; pass None for a failed parse"
        )
    return list(map(Pair, gold, test))


def pairs_of_files(
    gold_files: Iterable[TreeFile],
    test_files: Iterable[TreeFile],
    paths: tuple[str, str],
    max_length: int | None,
) -> list[Pair]:
    """The test files may hold parses of all the gold trees, or of those within `max_length`."""
    gold_path, test_path = paths
    gold, test = list(_entries(gold_files)), list(_entries(test_files))
    gold_trees = [entry for entry in gold if entry.tree]
    if not gold_trees:
        raise InputError("there is no gold tree to score", gold_path)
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
    raise _mismatch(gold_trees, test, test_path)


def report_counted_root(files: Iterable[TreeFile], reporter: Reporter) -> None:
    """evalb scores an outermost bracket unless it is TOP, and hdstore never does."""
    for name, text in files:
        for read in read_trees(text, name, empties=True):
            if read.tree and (wrapper := _WRAPPER.match(read.original)):
                root = f"the label {wrapper[1]}" if wrapper[1] else "no label"
                reporter.notice(
                    f"{name}:{read.line}: the outermost bracket has {root}, and is not scored. "
                    f"evalb with COLLINS.prm agrees only if such brackets are labelled {ROOT}."
                )
                return


def _entries(files: Iterable[TreeFile]) -> Iterator[_Entry]:
    for name, text in files:
        lines = enumerate(text.split("\n")[:-1], 1)
        entries = [_Entry(None, name, at, True) for at, line in lines if not line.strip()]
        if text.strip():
            trees = read_trees(text, name, empties=True)
            entries += [_Entry(read.tree, name, read.line) for read in trees]
        yield from sorted(entries, key=lambda entry: entry.line)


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
