"""Splits text by the counts: first into tokens, then into sentences, and tokens into words.

Along a chain of levels, p = share + weight * (p of the level before). Each branch then multiplies
the trunk's odds by (its own odds / the trunk's) ** `tokenizer_power`. That is naive Bayes, damped
because the branches are not independent.
"""

import math
import sqlite3
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache, partial
from itertools import accumulate, pairwise

from hdstore.errors import StoreError
from hdstore.models.tokenizer.contexts import (
    NO_SPACE,
    SENTENCE,
    SPACE,
    TOKEN,
    WORDS,
    Chain,
    Decision,
    Units,
    is_in_doubt,
)
from hdstore.text.characters import ADDRESS, UNSPACED, Span, is_dotted, pieces, plain
from hdstore.text.prose import Token
from hdstore.text.typography import respelled

_COMMON = 50  # a word that a treebank has this often is seldom part of a name
_REMEMBERED = 200_000  # rows of each view

_BOUNDARY = """
    SELECT share, weight FROM boundary_shares WHERE decision = ? AND level = ? AND context = ?
"""
_FORM = "SELECT words, multiword FROM token_forms WHERE form = ? ORDER BY p DESC, words"
_AFFIXES = "SELECT side, affix, words, multiword FROM clitics WHERE forms > 1 ORDER BY forms"
_CLITIC = """
    SELECT p FROM clitic_shares WHERE side = ? AND affix = ? AND known_host <= ?
    ORDER BY known_host DESC LIMIT 1
"""

Split = tuple[list[str], bool]  # the words, and whether they make a multiword token


class CountedTokenizer:
    def __init__(self, connection: sqlite3.Connection, count: Callable[[str], int]) -> None:
        self._connection = connection
        self._count = count
        self._rows = lru_cache(_REMEMBERED)(
            lambda query, *key: connection.execute(query, key).fetchall()
        )
        self._power = self._rows("SELECT value FROM settings WHERE name = 'tokenizer_power'")[0][0]

    def opens_sentences(self, word: str) -> bool:
        return self._count(word.lower()) > max(self._count(word), _COMMON)

    def splits_unspaced_text(self) -> bool:
        return bool(
            self._rows(_BOUNDARY, TOKEN.name, TOKEN.trunk[0], f"{UNSPACED} {NO_SPACE} {UNSPACED}")
        )

    def sentences(self, text: str) -> list[list[Token]]:
        if not (spans := list(self._token_spans(text))):
            return []
        units = Units(text, spans)
        self._respell(units)
        tokens = [
            token for at, span in enumerate(spans) for token in self._words(units, at, text, span)
        ]
        ends = {spans[at][1] for at in units.sentence_ends(partial(self._ends_sentence, units))}
        cuts = [at for at, token in enumerate(tokens, 1) if token.end in ends]
        return [tokens[first:last] for first, last in pairwise([0, *cuts, len(tokens)])]

    def _token_spans(self, text: str) -> Iterator[Span]:
        spans = pieces(text)
        units, start = Units(text, spans), None
        for at, (one, space, other) in enumerate(zip(*units.facts(TOKEN.trunk[0]), strict=False)):
            start = spans[at][0] if start is None else start
            is_cut = self._is_cut(TOKEN, units, at) if other else True
            if is_cut is None:  # the treebank has no such pair
                is_cut = space == SPACE or not (one == other or (one + other).isalnum())
            if is_cut:
                yield start, spans[at][1]
                start = None

    def _respell(self, units: Units) -> None:
        """Gives the tokens the treebank's own punctuation, and the spaces that go with it."""
        typed, spaces = units.forms, units.column("space")
        units.forms = list(map(plain, respelled(typed, self._count)))
        for at, (form, spelled) in enumerate(zip(typed, units.forms, strict=True)):
            if form in "«»" and spelled == '"' and spaces[at - 1] == spaces[at] == SPACE:
                spaces[at - (form == "»")] = NO_SPACE

    def _ends_sentence(self, units: Units, at: int) -> bool:
        form, following = units.forms[at : at + 2]
        # The last stop of `U.S.` may end a sentence too, which treebanks show too seldom.
        if form.endswith(".") and is_dotted(form[:-1]) and self.opens_sentences(following):
            return True
        return bool(self._is_cut(SENTENCE, units, at))

    def _words(self, units: Units, at: int, text: str, span: Span) -> list[Token]:
        form, typed = units.column("lower")[at], text[span[0] : span[1]]
        if ADDRESS in form:
            split = None
        elif seen := self._rows(_FORM, form):
            splits = [(words.split(" "), bool(multiword)) for words, multiword in seen if words]
            is_split = len(splits) == len(seen) or (splits and self._is_cut(WORDS, units, at))
            split = splits[0] if is_split else None
        else:
            split = self._clitic_split(form)
        if split is None:
            return [Token(*span)]
        words, is_multiword = split
        if "".join(words) == typed.lower() and len(typed) == len(typed.lower()):
            parts = list(pairwise(accumulate(map(len, words), initial=span[0])))
            if not is_multiword:
                return [Token(*part) for part in parts]
            words = [text[start:end] for start, end in parts]
        elif typed[0].isupper():
            words = [words[0].upper() if typed.isupper() else words[0].capitalize(), *words[1:]]
        return [Token(*span, tuple(words))]

    def _clitic_split(self, form: str) -> Split | None:
        """A form that was never seen is split at its likeliest clitic, if that is likely enough."""
        best, split = 0.5, None
        for length in range(1, min(len(form), 10)):
            for side, affix, host in (
                ("start", form[:length], form[length:]),
                ("end", form[-length:], form[:-length]),
            ):
                if (side, affix) in self._affixes:
                    is_known = any(not words for words, _ in self._rows(_FORM, host))
                    for (p,) in self._rows(_CLITIC, side, affix, is_known):
                        if p > best:
                            words, is_multiword = self._affixes[side, affix]
                            ordered = [*words, host] if side == "start" else [host, *words]
                            best, split = p, (ordered, is_multiword)
        return split

    @cached_property
    def _affixes(self) -> dict[tuple[str, str], Split]:
        return {
            (side, affix): (words.split(" "), bool(multiword))
            for side, affix, words, multiword in self._rows(_AFFIXES)
        }

    def _is_cut(self, decision: Decision, units: Units, at: int) -> bool | None:
        """None if not even the first level has seen the context."""
        trunk = self._smoothed(decision, decision.trunk, units, at, None)
        if trunk is None or not is_in_doubt(trunk):
            return None if trunk is None else trunk > 0.5
        lifts = (
            _log_odds(self._smoothed(decision, branch, units, at, trunk) or 0) - _log_odds(trunk)
            for branch in decision.branches
        )
        return bool(_log_odds(trunk) + self._power * sum(lifts) > 0)

    def _smoothed(
        self, decision: Decision, chain: Chain, units: Units, at: int, p: float | None
    ) -> float | None:
        for level in chain:
            context = " ".join([column[at] for column in units.facts(level)])
            for share, weight in self._rows(_BOUNDARY, decision.name, level, context):
                if share is None or weight is None:
                    raise StoreError("the view boundary_shares has a NULL; give it a number there")
                p = share + weight * (0.5 if p is None else p)
        return p


def _log_odds(p: float) -> float:
    return math.log(max(p, 1e-12) / max(1 - p, 1e-12))
