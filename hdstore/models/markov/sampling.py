"""Draws trees from the model, by the same events that `events` counts.

At each back-off level the shares and the weight add up to 1, so one draw either picks an outcome
that the level saw or moves on to the next level.
"""

from collections import defaultdict
from collections.abc import Generator, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from random import Random
from typing import TypeVar

import numpy as np

from hdstore.errors import HdstoreError
from hdstore.limits import MAX_SENTENCE_WORDS
from hdstore.models.markov import events
from hdstore.models.markov.levels import Level
from hdstore.models.markov.shares import ShareViews
from hdstore.models.markov.symbols import Symbols
from hdstore.models.spelling import CASINGS
from hdstore.trees.tree import Tree

Outcome = TypeVar("Outcome")
Context = dict[str, int]

_ATTEMPTS = 1000
# Sorted by text, so that a seed gives the same trees whatever the order of loading.
_SHARES = """
    SELECT context_id, word_id + outcome_id, share FROM {view}
    LEFT JOIN markov_word AS word ON word.id = word_id
    LEFT JOIN markov_symbol AS symbol ON symbol.id = outcome_id
    WHERE given_id = :given ORDER BY share DESC, word.text, symbol.label, symbol.marks
"""
_ROW = np.dtype([("context", np.int64), ("outcome", np.int64), ("share", np.float64)])


@dataclass(frozen=True)
class Word:
    id: int  # -1 for an unknown word
    text: str


@dataclass
class Draft:
    """A subtree before its words have their capitals: its nodes in preorder, and its words."""

    nodes: list[tuple[int, int]]  # a symbol, and its number of children
    words: list[Word]
    head: int = 0


@dataclass
class Draw:
    random: Random
    words: int = field(default=1)


# A step yields the (symbol, parent, tag, word) of each subtree that it needs, and is sent it.
_Step = Generator[tuple[int, int, int, Word], Draft, Draft]


class Sampler:
    def __init__(self, views: ShareViews, levels: dict[str, list[Level]], symbols: Symbols) -> None:
        self._views = views
        self._connection = connection = views.connection
        self._levels = levels
        self._symbol = dict(zip(symbols.ids.tolist(), symbols.symbols, strict=False))
        self._id_of = symbols.id_of
        self._root = int(symbols.ids[symbols.root])
        self._shares = lru_cache(maxsize=5000)(self._read_shares)
        self._class_shares = lru_cache(maxsize=None)(self._read_class_shares)
        self._members: defaultdict[str, list[tuple[str | Word, float]]] = defaultdict(list)
        self._words = {}
        for word_id, text, name, weight in connection.execute(
            "SELECT id, word, class, weight FROM markov_words ORDER BY word"
        ):
            self._words[word_id] = Word(word_id, text)
            self._members[name].append((self._words[word_id], weight))
        for name, parent, weight in connection.execute(
            "SELECT class, parent, weight FROM markov_class_weights ORDER BY class"
        ):
            self._members[parent].append((name, weight))
        weights = [weight for members in self._members.values() for _, weight in members]
        views.check("markov_words or markov_class_weights", weights)

    def sample(self, random: Random) -> Tree:
        """A tree, drawn again if it grows longer than a sentence may be."""
        for _ in range(_ATTEMPTS):
            if draft := self._draft(Draw(random)):
                return self._spell(draft, random)
        raise HdstoreError(
            f"The model hardly ever ends a sentence within {MAX_SENTENCE_WORDS} words. "
            "Lower the markov_sibling rows of `settings`, or load more trees."
        )

    def _draft(self, draw: Draw) -> Draft | None:
        tag, word = self._dependent(defaultdict(int, sibling=self._root), draw.random)
        steps = [self._subtree(self._root, 0, tag, word, draw)]
        done = None
        while steps and draw.words <= MAX_SENTENCE_WORDS:
            try:
                wanted = next(steps[-1]) if done is None else steps[-1].send(done)
            except StopIteration as finished:
                steps.pop()
                done = finished.value
            else:
                steps.append(self._subtree(*wanted, draw))
                done = None
        return None if steps else done

    def _subtree(self, symbol: int, parent: int, tag: int, word: Word, draw: Draw) -> _Step:
        if self._symbol[symbol].is_tag:
            return Draft([(symbol, 0)], [word])
        context = {"label": symbol, "parent": parent, "head_tag": tag, "head_word": word.id}
        context["head_child"] = self._outcome("head", context, draw.random)
        phrase = yield context["head_child"], symbol, tag, word
        children = 1
        for side in (events.RIGHT, events.LEFT):
            bare = side == events.LEFT and children == 1
            context |= {"side": side, "previous": events.BARE_HEAD if bare else events.NO_SIBLING}
            while True:
                beyond = (
                    len(phrase.words) - 1 - phrase.head if side == events.RIGHT else phrase.head
                )
                depth = sum(events.BRACKETS.get(one.text, 0) for one in phrase.words)
                context["reach"] = int(events.REACHES.take(beyond, mode="clip"))
                context["brackets"] = max(-1, min(1, depth))
                sibling = context["sibling"] = self._outcome("sibling", context, draw.random)
                if sibling == events.STOP:
                    break
                draw.words += 1
                child = yield sibling, symbol, *self._dependent(context, draw.random)
                first, second = (phrase, child) if side == events.RIGHT else (child, phrase)
                head = phrase.head + (len(child.words) if side == events.LEFT else 0)
                phrase = Draft(first.nodes + second.nodes, first.words + second.words, head)
                context["previous"] = sibling
                children += 1
        phrase.nodes.insert(0, (symbol, children))
        return phrase

    def _dependent(self, context: Context, random: Random) -> tuple[int, Word]:
        """The head tag and head word of `context["sibling"]`."""
        tag = context["tag"] = self._tag(context, random)
        word_id = self._seen("word", context, random) or self._seen("lexicon", context, random)
        if word_id:
            return tag, self._words[word_id]
        found: str | Word = _pick(self._class_shares(tag), random) or ""
        while isinstance(found, str):
            narrower = _pick(self._members[found], random)
            found = narrower or Word(-1, f"<unk:{found}>" if found else "<unk>")
        return tag, found

    def _tag(self, context: Context, random: Random) -> int:
        is_tag = self._symbol[context["sibling"]].is_tag
        return context["sibling"] if is_tag else self._outcome("tag", context, random)

    def _spell(self, draft: Draft, random: Random) -> Tree:
        built: list[Tree] = []
        for symbol, children in reversed(draft.nodes):
            if children:
                parts = tuple(built.pop() for _ in range(children))
                built.append(Tree(self._symbol[symbol].label, parts))
            else:
                word = draft.words.pop()
                context = {"tag": symbol, "head_word": word.id, "initial": int(not draft.words)}
                built.append(self._leaf(symbol, word, context, random))
        return built[0]

    def _leaf(self, tag: int, word: Word, context: Context, random: Random) -> Tree:
        casing = self._seen("casing", context, random)
        name = random.choice(CASINGS) if casing is None else CASINGS[casing]
        return Tree(self._symbol[tag].label, (self._in_casing(word, name),))

    def _in_casing(self, word: Word, casing: str) -> str:
        if casing == "lower" or word.id < 0:
            return word.text
        if casing != "mixed":
            return word.text.upper() if casing == "upper" else word.text.capitalize()
        (spelled,) = self._connection.execute(
            "SELECT min(text) FROM word WHERE folded = ? AND casing = 'mixed'", [word.text]
        ).fetchone()
        return spelled or word.text.capitalize().swapcase()

    def _outcome(self, factor: str, context: Context, random: Random) -> int:
        """For a factor that ends unsmoothed: only rounding can leave a draw without an outcome."""
        for _ in range(_ATTEMPTS):
            if (outcome := self._seen(factor, context, random)) is not None:
                return outcome
        raise HdstoreError(
            f"The views give the markov {factor} factor no outcome; run `hdstore check`."
        )

    def _seen(self, factor: str, context: Context, random: Random) -> int | None:
        for level in self._levels[factor]:
            shares = self._shares(context["head_word"] if level.lexical else 0)
            if (outcome := _pick(shares.get(level.context_id(context), ()), random)) is not None:
                return outcome
        return None

    def _read_shares(self, given: int) -> dict[int, list[tuple[int, float]]]:
        shares = defaultdict(list)
        rows = self._views.rows(_SHARES, _ROW, without="markov_ptop" if given else "", given=given)
        for context, outcome, share in rows.tolist():
            shares[context].append((outcome, share))
        return shares

    def _read_class_shares(self, tag: int) -> list[tuple[str, float]]:
        query = "SELECT class, share FROM markov_class_shares WHERE tag_id = ? ORDER BY class"
        shares = self._connection.execute(query, [tag]).fetchall()
        self._views.check("markov_class_shares", [share for _, share in shares])
        return shares


def _pick(shares: Iterable[tuple[Outcome, float]], random: Random) -> Outcome | None:
    """None with the probability that the shares leave over."""
    point = random.random()
    for outcome, share in shares:
        point -= share
        if point < 0:
            return outcome
    return None
