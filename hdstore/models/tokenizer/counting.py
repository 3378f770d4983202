"""Keeps the tokenizer's counts in step with those counted trees that came with their text.

A file is counted whole, as it is loaded and unloaded whole: its sentences are run together, so
that what lies on either side of each boundary is seen.
"""

import collections
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, compress, groupby, islice
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table

from hdstore.models.text_counts import TreeCounter, add_rows, differing_keys, tree_ranges
from hdstore.models.tokenizer.contexts import (
    NO_SPACE,
    SENTENCE,
    TOKEN,
    WORDS,
    Decision,
    Units,
    is_in_doubt,
    normal_form,
)
from hdstore.models.tokenizer.schema import boundary_count, form_count
from hdstore.store.loading.nodes import Integers
from hdstore.store.sqlite.connections import driver
from hdstore.text.characters import pieces, plain

_TREES_AT_ONCE = 15_000  # bounds the memory. The counts depend on it, so a change needs a rebuild.

_TEXTS = """
    SELECT tree.file_id, tree.id, tree_text.text, tree.sentence
    FROM tree_text CROSS JOIN tree ON tree.id = tree_text.tree_id
    WHERE tree_text.tree_id BETWEEN ? AND ? AND tree_text.text IS NOT NULL
    ORDER BY tree_text.tree_id
"""
_MULTIWORDS = "SELECT tree_id, first, last, form FROM multiword WHERE tree_id BETWEEN ? AND ?"

Key = tuple[str | int, ...]


class _Token(NamedTuple):
    start: int
    end: int
    words: Sequence[str] = ()  # if there are several
    is_multiword: bool = False


class Tally:
    """The rows that some files add to the two tables."""

    def __init__(self) -> None:
        # By decision and level, and then by context.
        self.places: dict[Key, collections.Counter[str]] = defaultdict(collections.Counter)
        self.cuts: dict[Key, collections.Counter[str]] = defaultdict(collections.Counter)
        self.forms: collections.Counter[Key] = collections.Counter()

    def rows(self, sign: int = 1) -> dict[Table, list[Key]]:
        return {
            boundary_count: [
                (*level, context, sign * seen[context], sign * self.cuts[level].get(context, 0))
                for level, seen in sorted(self.places.items())
                for context in sorted(seen)
            ],
            form_count: [(*key, sign * n) for key, n in sorted(self.forms.items())],
        }

    def add_file(self, text: str, tokens: list[_Token], sentence_ends: set[int]) -> None:
        spans = pieces(text)
        tokens = _joined_within_pieces(text, tokens, {end for _, end in spans})
        self._add_token_ends(Units(text, spans), [end for _, end in spans], tokens)
        units = Units(text, [token[:2] for token in tokens])
        self._add_words(units, tokens)
        self._add_sentence_ends(units, [token.end in sentence_ends for token in tokens])

    def _add_token_ends(self, units: Units, ends: list[int], tokens: list[_Token]) -> None:
        """A space is counted only between classes that the file joins across one, as in 10 000."""
        cuts = list(map({token.end for token in tokens}.__contains__, ends))
        gaps = list(zip(*units.facts(TOKEN.trunk[0]), strict=False))
        joined = {gap for gap, is_cut in zip(gaps, cuts, strict=True) if not is_cut}
        self._add(TOKEN, units, cuts, [gap[1] == NO_SPACE or gap in joined for gap in gaps])

    def _add_words(self, units: Units, tokens: list[_Token]) -> None:
        """Contexts are counted only for the forms that the file splits somewhere."""
        forms = units.column("lower")
        words = [normal_form(" ".join(one.words)).lower() if one.words else "" for one in tokens]
        self.forms.update(zip(forms, words, map(itemgetter(3), tokens), strict=True))
        split = set(compress(forms, words))
        self._add(WORDS, units, list(map(bool, words)), list(map(split.__contains__, forms)))

    def _add_sentence_ends(self, units: Units, cuts: list[bool]) -> None:
        units.sentence_ends(cuts.__getitem__)
        self._add(SENTENCE, units, cuts, [True] * (len(cuts) - 1))

    def _add(self, decision: Decision, units: Units, cuts: list[bool], counted: list[bool]) -> None:
        """The branches are counted only where the trunk leaves a doubt, which spares most rows."""
        places = list(compress(range(len(cuts)), counted))
        contexts, seen, cut = self._count(decision.name, decision.trunk, units, cuts, places)
        doubtful = {one for one, n in seen.items() if is_in_doubt((cut[one] + 0.5) / (n + 1))}
        places = list(compress(places, map(doubtful.__contains__, contexts)))
        self._count(decision.name, chain(*decision.branches), units, cuts, places)

    def _count(
        self, decision: str, levels: Iterable[str], units: Units, cuts: list[bool], at: list[int]
    ) -> tuple[list[str], collections.Counter[str], collections.Counter[str]]:
        """Returns the last level's context at each place, and their counts in all and at cuts."""
        column = cache(lambda fact: list(map(units.column(fact).__getitem__, at)))
        cuts = list(map(cuts.__getitem__, at))
        for level in levels:
            contexts = list(map(" ".join, zip(*map(column, level.split()), strict=True)))
            seen, cut = collections.Counter(contexts), collections.Counter(compress(contexts, cuts))
            self.places[decision, level].update(seen)
            self.cuts[decision, level].update(cut)
        return contexts, seen, cut


class TokenizerCounter(TreeCounter):
    """Moves the counts by `sign` for each of the trees' files."""

    def finish(self) -> None:
        trees, self._trees = self._trees, []
        for file in _files(self._connection, trees):
            tally = Tally()
            tally.add_file(*file)
            for table, rows in tally.rows(self._sign).items():
                add_rows(self._connection, table, rows)

    @staticmethod
    def clear(connection: Connection) -> None:
        for table in boundary_count, form_count:
            connection.execute(table.delete())

    @staticmethod
    def discrepancies(connection: Connection, counted: Iterable[Integers]) -> Iterator[str]:
        raw, tally = driver(connection), Tally()
        for file in _files(raw, tree_ranges(counted)):
            tally.add_file(*file)
        for table, rows in tally.rows().items():
            if wrong := differing_keys(raw, table, rows):
                yield f"{table.name}: rows that differ from the trees' text: {wrong:,}"


def _files(
    connection: sqlite3.Connection, ranges: list[tuple[int, int]]
) -> Iterator[tuple[str, list[_Token], set[int]]]:
    """Each file's text, its tokens, and where its sentences end. A long file comes in parts."""
    rows = (row for trees in ranges for row in connection.execute(_TEXTS, trees).fetchall())
    files = (group for _, group in groupby(rows, itemgetter(0)))
    for trees in chain.from_iterable(map(_runs, files)):
        multiwords = defaultdict(list)
        for tree_id, *multiword in connection.execute(_MULTIWORDS, (trees[0][1], trees[-1][1])):
            multiwords[tree_id].append(multiword)
        texts: list[str] = []
        tokens: list[_Token] = []
        ends, offset = set(), 0
        for _, tree_id, text, sentence in trees:
            if found := _aligned(text, sentence.split(" "), multiwords.get(tree_id, ()), offset):
                texts.append(text)
                tokens += found
                ends.add(found[-1].end)
                offset += len(text) + 1
        text = " ".join(texts)
        # Some converters write the tokens, with spaces between, in place of the text.
        if text.split() != [text[start:end] for start, end, words, _ in tokens if not words]:
            yield plain(text), tokens, ends


def _runs(trees: Iterator[Any]) -> Iterator[list[Any]]:
    while run := list(islice(trees, _TREES_AT_ONCE)):
        yield run


def _aligned(
    text: str, forms: list[str], multiwords: Sequence[list[Any]], start: int
) -> list[_Token] | None:
    """Where each token stands, if the text begins at `start`. None if it is not their text."""
    parts: list[list[str] | None] = [None] * len(forms)
    for first, last, form in sorted(multiwords, reverse=True):
        parts[first - 1 : last] = [forms[first - 1 : last]]
        forms[first - 1 : last] = [form]
    text, tokens, end = text.replace("\xa0", " "), [], 0
    for form, words in zip(forms, parts, strict=True):
        form = form.replace("\xa0", " ")
        at = text.find(form, end)
        if at < 0 or text[end:at].strip() or not form.strip():
            return None
        end = at + len(form)
        tokens.append(_Token(start + at, start + end, words or (), bool(words)))
    return None if text[end:].strip() else tokens


def _joined_within_pieces(text: str, tokens: list[_Token], piece_ends: set[int]) -> list[_Token]:
    """`do` and `n't` part inside a run of letters, so they are counted as one token's words."""
    joined = tokens[:1]
    for token in tokens[1:]:
        last = joined[-1]
        if last.end in piece_ends or last.end < token.start:
            joined.append(token)
        else:
            words = [word for one in (last, token) for word in one.words or [text[one[0] : one[1]]]]
            joined[-1] = _Token(last.start, token.end, words, last[3] or token[3])
    return joined
