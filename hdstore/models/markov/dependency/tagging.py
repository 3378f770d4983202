"""The tags that a word may have, and the tagger that narrows them in a sentence."""

from collections.abc import Iterable, Iterator

import numpy as np

from hdstore.models.markov.dependency.tag_set import TagSet
from hdstore.models.markov.estimates import EstimateCache
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.kernel.tagger import EMISSION, Lattice, tag_posteriors
from hdstore.models.markov.kernel.tally import Tally
from hdstore.models.markov.symbols import Symbols
from hdstore.models.spelling import CASINGS
from hdstore.parser.results import Sentence

OPTIONS = 8  # tags for one word
_BEFORE_CASING = 24  # and how many are weighed by the word's capitals, to choose those
_UNLIKELY = 2e-3  # beside the word's likeliest tag
_MAX_REMEMBERED = 100_000
_CELLS_AT_ONCE = 500_000

# A token, whether it begins its sentence, and its UPOS if that is given.
_Use = tuple[str, bool, str | None]


class Tagger:
    def __init__(
        self, symbols: Symbols, tags: TagSet, estimates: EstimateCache, tally: Tally
    ) -> None:
        self._symbols, self._tags, self._estimates, self._tally = symbols, tags, estimates, tally
        self._labels = np.array(symbols.labels[symbols.phrases :], object)
        # (OPTIONS, 4) the columns of a lattice's options, then the tag's id
        self._options: dict[_Use, Array] = {}
        self._logs = np.empty(OPTIONS**2 * (OPTIONS + 1))
        self._edge = np.zeros((OPTIONS, 4))
        self._edge[0, EMISSION] = 1.0

    def prepare(self, sentences: Iterable[Sentence]) -> None:
        """Their tokens' rows must have been read."""
        if len(self._options) > _MAX_REMEMBERED:
            self._options.clear()
        new = list({use for one in sentences for use in _uses(one)}.difference(self._options))
        step = _CELLS_AT_ONCE // len(self._symbols) + 1
        for first in range(0, len(new), step):
            uses = new[first : first + step]
            self._options.update(zip(uses, self._likely_tags(uses), strict=True))

    def lattice(self, sentence: Sentence, rows: Array, beam: float) -> Lattice | None:
        """The tags that stay likely beside the neighbouring words; None if some word has none."""
        found = np.array([*map(self._options.__getitem__, _uses(sentence)), self._edge])
        sizes = (found[:, :, EMISSION] > 0).sum(axis=1)
        lattice = Lattice(sizes, found[:, :, 3].astype(np.int64), found)
        shape = len(found), OPTIONS, OPTIONS
        work = np.empty((*shape, OPTIONS)), np.zeros(shape), np.empty(shape), self._logs
        given = self._estimates.arrays, rows, self._tally, self._tags.upos, lattice, beam
        return lattice if tag_posteriors(*given, *work) else None

    def _likely_tags(self, uses: list[_Use]) -> Array:
        symbols, (tokens, initial, given) = self._symbols, zip(*uses, strict=True)
        found = [self._estimates.token(token) for token in tokens]
        lexicon = np.array([token.lexicon[symbols.phrases :] for token in found])
        for word, upos in enumerate(given):
            if upos is not None:
                lexicon[word, self._labels != upos] = 0
        prior = symbols.prior[symbols.phrases :]
        count = min(_BEFORE_CASING, len(prior))
        tag = np.sort(np.argpartition(lexicon * -prior, count - 1)[:, :count])
        word = np.indices(tag.shape)[0]
        ids = symbols.ids[symbols.phrases + tag]
        events = {"tag": ids, "upos": self._tags.upos[ids], "head_word": word}
        events["initial"] = np.array(initial, np.int8)[word]
        events["outcome"] = np.array([token.casing for token in found])[word]
        events = {name: column.ravel() for name, column in events.items()}
        casing = self._estimates.evaluate(
            "casing", events, self._estimates.rows(tokens), 1 / len(CASINGS)
        )
        emission = lexicon[word, tag] * casing.reshape(tag.shape)
        joint = emission * prior[tag]
        emission[joint < _UNLIKELY * joint.max(axis=1, keepdims=True)] = 0
        best = np.argsort(-joint, kind="stable")[:, :OPTIONS, None]
        options = np.zeros((len(uses), OPTIONS, 4))
        columns = np.stack([lexicon[word, tag], emission, joint, ids], axis=2)
        options[:, :count] = np.take_along_axis(columns, best, axis=1)
        return options


def _uses(sentence: Sentence) -> Iterator[_Use]:
    tags = sentence.tags or [None] * len(sentence.tokens)
    for position, (token, tag) in enumerate(zip(sentence.tokens, tags, strict=True)):
        yield token, position == 0, tag
