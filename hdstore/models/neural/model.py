"""The `neural` model: the trees that the mixture of a network and the markov model favours.

    P(tree | sentence) = the tree's weight in the mixture / Z

Z adds the weights up over all the trees that the sentence's candidate parts make. The network says
nothing of which sentences are likely, so P(tree) takes P(sentence) from the markov model.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from math import exp, inf
from random import Random

from hdstore.errors import HdstoreError, InputError, StoreError
from hdstore.models.conditional import chart_of_parses, constant_factors
from hdstore.models.markov.dependency.model import DependencyModel
from hdstore.models.markov.phrases import PhraseModel
from hdstore.models.markov.scoring import scorable
from hdstore.models.neural.attaching import Attaching
from hdstore.models.neural.bracketing import Bracketing
from hdstore.models.neural.decoding import Decoder
from hdstore.models.neural.mixture import Mixture
from hdstore.models.neural.network import best_device
from hdstore.models.neural.schema import neural_file
from hdstore.models.neural.storage import read_network
from hdstore.parser.compiled import announce_compilation
from hdstore.parser.results import ChartEntry, Factor, Parse, ParseResult, Sentence, log_product
from hdstore.progress import SILENT, Reporter
from hdstore.store.corpus import head_finder, holds_dependencies
from hdstore.store.sqlite.connections import AnyConnection, driver
from hdstore.trees.tree import Tree

_SOURCE = neural_file.name  # where a factor comes from
_CHARTED_PARSES = 200


class NeuralModel:
    def __init__(self, connection: AnyConnection, reporter: Reporter = SILENT) -> None:
        self._reporter = reporter
        self._share = _read_share(connection)
        self._network = read_network(driver(connection)).to(best_device())
        dependency = holds_dependencies(connection)
        self._markov = (DependencyModel if dependency else PhraseModel)(connection, reporter)
        if self._network.labels.dependency != dependency:
            raise StoreError(
                "the neural model was trained on another kind of tree than the store now counts. "
                "Run `hdstore train neural` again"
            )
        self._finder = head_finder(connection)
        self._decoder_of = lru_cache(1)(lambda sentence: next(self._decoders([sentence])))

    def parse(self, sentences: Sequence[Sentence], k: int | None = 1) -> list[ParseResult]:
        if k is None:
            raise HdstoreError(
                "The neural model gives every tree some probability, so --all has no end. "
                "Use -k N for the N best, or an exact model such as --model headdep."
            )
        with announce_compilation(self._reporter):
            results = [_result(decoder, k) for decoder in self._decoders(sentences)]
        if not isinstance(self._markov, DependencyModel):
            return results
        # Lemmas and features come from the counts.
        trees = iter(self._markov.annotated([one.tree for each in results for one in each.parses]))
        return [
            replace(each, parses=tuple(replace(one, tree=next(trees)) for one in each.parses))
            for each in results
        ]

    def _decoders(self, sentences: Sequence[Sentence]) -> Iterator[Decoder]:
        decoder = Attaching if self._network.labels.dependency else Bracketing
        opinions = self._network.opinions([sentence.tokens for sentence in sentences])
        for each in zip(sentences, opinions, self._markov.marginals(sentences), strict=True):
            yield decoder(Mixture(*each, self._share))

    def score(self, tree: Tree) -> float:
        return log_product(self.factors(tree)) if self._seen(tree) else -inf

    def factors(self, tree: Tree) -> list[Factor]:
        """One for each part, with both opinions of it; then 1 / Z, and P(sentence)."""
        if (pruned := self._seen(tree)) is None:
            raise InputError("the neural model needs a tree of the store's kind, with tagged words")
        words = tuple(pruned.words())
        with announce_compilation(self._reporter):
            decoder = self._decoder_of(Sentence(words))
            log_total = decoder.forest.log_total()
        mixture, whole = decoder.mixture, (0, len(words))
        factors = [
            Factor(_SOURCE, event, exp(weight), span)
            for event, weight, span in decoder.parts(pruned)
        ]
        for at, (word, tag, tags) in enumerate(
            zip(words, pruned.tags(), mixture.tags, strict=True)
        ):
            event = f"{word}/{tag}: {tags.opinions(tag)}"
            factors.append(Factor(_SOURCE, event, tags.probability(tag), (at, at + 1)))
        factors += constant_factors(_SOURCE, "1 / the sum over all trees", -log_total, whole)
        if mixture.logprob is not None:
            factors += constant_factors(_SOURCE, "P(sentence) by markov", mixture.logprob, whole)
        return factors

    def _seen(self, tree: Tree) -> Tree | None:
        seen = scorable(tree)
        try:
            return seen if seen and (not self._network.labels.dependency or seen.arcs()) else None
        except InputError:
            return None

    def chart(self, sentence: Sentence) -> list[ChartEntry]:
        return chart_of_parses(self.parse([sentence], _CHARTED_PARSES)[0], self._finder)

    def sample(self, random: Random) -> Tree:
        raise HdstoreError(
            "The neural model only parses a given sentence, so it cannot generate. "
            "Use --model markov."
        )


def _result(decoder: Decoder, k: int) -> ParseResult:
    total, log_total = decoder.mixture.logprob, decoder.forest.log_total()
    parses = tuple(
        Parse(tree, None if total is None else total + share, exp(share))
        for tree, weight in decoder.k_best(k)
        for share in [min(weight - log_total, 0.0)]
    )
    return ParseResult(decoder.mixture.sentence.tokens, "ok", parses, total)


def _read_share(connection: AnyConnection) -> float:
    query = "SELECT value FROM settings WHERE name = 'neural_share' AND value BETWEEN 0 AND 1"
    if (row := driver(connection).execute(query).fetchone()) is None:
        raise StoreError(
            "the setting neural_share must be from 0 to 1; "
            "change its row of `settings` with `hdstore sql --write`"
        )
    return float(row[0])
