"""The markov model of dependency trees: a tagger, a pass that prunes arcs, and the whole model."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import inf
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.models.lemmatizer.model import Lemmatizer
from hdstore.models.markov.dependency.chart import chart_entries
from hdstore.models.markov.dependency.sampling import DependencySampler
from hdstore.models.markov.dependency.scoring import DependencyScorer
from hdstore.models.markov.dependency.search import Beams, Found, Search
from hdstore.models.markov.dependency.tag_set import TagSet, annotation_of, tag_symbol
from hdstore.models.markov.estimates import EstimateCache
from hdstore.models.markov.model import MarkovModel, ranked
from hdstore.models.markov.scoring import scorable
from hdstore.models.markov.symbols import Symbols
from hdstore.parser.arc_forest import Analysis
from hdstore.parser.array_forest import Array
from hdstore.parser.fallback import flat_dependencies
from hdstore.parser.results import ChartEntry, ParseResult, Sentence
from hdstore.store.sqlite.connections import AnyConnection
from hdstore.trees.annotation import NO_ANNOTATION, Annotation
from hdstore.trees.dependencies import dependency_tree
from hdstore.trees.tree import Arc, Tree

DEFAULT_BEAMS = Beams(tag=0.06, arc=1.3e-3, cell=8e-5)
FAST_BEAMS = Beams(tag=0.1, arc=1e-2, cell=1.5e-3)
# The k best are to be the likeliest under the model alone, which the evidence would prune.
_FOR_K_BEST = 10.0
# Model and evidence together are too sure of themselves, so their weights are flattened.
_POWER = 0.5
_WORDS_UNTIL_SURE = 100  # a model of fewer words than about this is unsure enough as it is
# Derivations that differ only in xpos and features give the same tree.
_DERIVATIONS_A_TREE = 5
_SPARE_DERIVATIONS = 50


class ArcMarginals(NamedTuple):
    logprob: float  # log P(sentence)
    arcs: dict[tuple[int, int, str], float]  # by dependent, head and relation; 0 is the root
    tags: list[dict[str, float]]  # for each word, by UPOS


class _Columns(NamedTuple):
    """A tree that lacks only its lemmas."""

    words: Sequence[str]
    tags: Sequence[str]
    heads: Sequence[int]
    relations: Sequence[str]
    annotations: Sequence[Annotation]


class DependencyModel(MarkovModel):
    _WHAT_A_TREE_IS = (
        "a dependency tree with one root: (TOP (root (nsubj (NOUN moths)) (VERB rest)))"
    )

    def _read(self, connection: AnyConnection, fast: bool) -> None:
        self._beams = FAST_BEAMS if fast else DEFAULT_BEAMS
        self._symbols = symbols = Symbols(self._views.connection, {}, limit=inf)
        self._estimates = EstimateCache(self._views, self._levels, symbols)
        self._tags = tags = TagSet(symbols.id_of)
        self._scorer = DependencyScorer(symbols, self._estimates, tags)
        self._search = Search(self._views.connection, symbols, tags, self._estimates)
        query = "SELECT total(n) FROM markov_symbol WHERE is_tag"
        (words,) = self._views.connection.execute(query).fetchone()
        self._power = _POWER + (1 - _POWER) * _WORDS_UNTIL_SURE / (_WORDS_UNTIL_SURE + words)
        self._lemmatizer = Lemmatizer(connection)
        self._labels = {symbol_id: one.label for one, symbol_id in symbols.id_of.items()}
        self._annotations = {
            symbol_id: annotation_of(one) for one, symbol_id in symbols.id_of.items()
        }

    def marginals(self, sentences: Sequence[Sentence]) -> list[ArcMarginals | None]:
        """What `parse` decodes from; None for a sentence with no parse."""
        with self._prepared(sentences):
            return [self._marginals(sentence) for sentence in sentences]

    def annotated(self, trees: Sequence[Tree]) -> list[Tree]:
        """The same dependency trees, with the xpos, features and lemmas that suit their UPOS."""
        arcs = [tree.arcs() for tree in trees]
        sentences = [
            Sentence(tuple(a.word for a in one), tuple(a.tag for a in one)) for one in arcs
        ]
        with self._prepared(sentences):
            return self._trees([self._tagged(*pair) for pair in zip(sentences, arcs, strict=True)])

    def likely_spans(self, sentence: Sentence, threshold: float) -> set[tuple[int, int, str]]:
        return {
            (one.start, one.end, one.label)
            for one in self.chart(sentence)
            if one.posterior > threshold
        }

    @contextmanager
    def _prepared(self, sentences: Sequence[Sentence]) -> Iterator[None]:
        with super()._prepared(sentences):
            self._search.tagger.prepare(sentences)
            yield

    def _forest(self, sentence: Sentence) -> Found | None:
        search = self._search
        return search.forest(sentence, self._beams) or search.one_tree(sentence, self._beams)

    def _safest(self, found: Found) -> Analysis:
        of_node = found.with_evidence.marginals(self._power).nodes
        return found.arcs.minimum_risk(of_node, self._tags.without_subtype)

    def _minimum_risk(self, sentences: Sequence[Sentence]) -> list[ParseResult]:
        chosen = {}
        for index, sentence in enumerate(sentences):
            if found := self._forest(sentence):
                chosen[index] = self._safest(found), found.arcs.forest.log_total()
        trees = self._trees(
            [self._columns(sentences[at], one.arcs) for at, (one, _) in chosen.items()]
        )
        results = {
            index: ranked(sentences[index], [(tree, analysis.logprob)], total)
            for (index, (analysis, total)), tree in zip(chosen.items(), trees, strict=True)
        }
        return [results.get(index) or self._fallback(one) for index, one in enumerate(sentences)]

    def _k_best(self, sentence: Sentence, k: int) -> ParseResult:
        found = self._forest(sentence)
        if found is None:
            return self._fallback(sentence)
        plain = self._safest(found)
        wider = self._beams.widened(_FOR_K_BEST)
        found = self._search.forest(sentence, wider) or self._forest(sentence)
        assert found is not None
        pool = [*found.arcs.k_best(_DERIVATIONS_A_TREE * k + _SPARE_DERIVATIONS), plain]
        pool.sort(key=lambda one: -one.logprob)
        return self._distinct(sentence, found, pool, k)

    def _propose(self, sentence: Sentence, k: int) -> ParseResult:
        found = self._forest(sentence)
        if found is None:
            return self._fallback(sentence)
        pool = [self._safest(found), *found.arcs.k_best(3 * k, found.with_evidence)]
        return self._distinct(sentence, found, pool, k)

    def _distinct(
        self, sentence: Sentence, found: Found, pool: list[Analysis], k: int
    ) -> ParseResult:
        """The first k of the pool that differ in more than xpos and features."""
        kept: dict[object, tuple[_Columns, float]] = {}
        for arcs, logprob in pool:
            one = self._columns(sentence, arcs)
            kept.setdefault((*one.tags, *one.heads, *one.relations), (one, logprob))
            if len(kept) == k:
                break
        columns, logprobs = zip(*sorted(kept.values(), key=lambda pair: -pair[1]), strict=True)
        scored = list(zip(self._trees(columns), logprobs, strict=True))
        return ranked(sentence, scored, found.arcs.forest.log_total())

    def _marginals(self, sentence: Sentence) -> ArcMarginals | None:
        if (found := self._forest(sentence)) is None:
            return None
        of_node = found.with_evidence.marginals(self._power).nodes[found.arcs.nodes]
        result = ArcMarginals(found.arcs.forest.log_total(), {}, [{} for _ in sentence.tokens])
        used = of_node > 0
        for (word, head, relation, tag), marginal in zip(
            found.arcs.arcs[used].tolist(), of_node[used].tolist(), strict=True
        ):
            arc, upos = (word + 1, head + 1, self._labels[relation]), self._labels[tag]
            result.arcs[arc] = result.arcs.get(arc, 0.0) + marginal
            result.tags[word][upos] = result.tags[word].get(upos, 0.0) + marginal
        return result

    def _chart(self, sentence: Sentence) -> list[ChartEntry]:
        found = self._forest(sentence)
        return [] if found is None else chart_entries(found, self._labels, len(sentence.tokens))

    def _columns(self, sentence: Sentence, arcs: Array) -> _Columns:
        _, heads, relations, tags = arcs.T.tolist()
        return _Columns(
            sentence.tokens,
            [self._labels[tag] for tag in tags],
            [head + 1 for head in heads],
            [self._labels[relation] for relation in relations],
            [self._annotations[tag] for tag in tags],
        )

    def _likeliest_tags(self, sentence: Sentence) -> list[int] | None:
        """By the tagger alone."""
        lattice = self._search.tagger.lattice(sentence, self._estimates.rows(sentence.tokens), 1.0)
        return None if lattice is None else list(lattice.tags[:-1, 0])

    def _tagged(self, sentence: Sentence, arcs: Sequence[Arc]) -> _Columns:
        tags = self._likeliest_tags(sentence)
        annotations = (
            [self._annotations[tag] for tag in tags] if tags else [NO_ANNOTATION] * len(arcs)
        )
        heads, relations = [arc.head_position for arc in arcs], [arc.relation for arc in arcs]
        return _Columns(sentence.tokens, [arc.tag for arc in arcs], heads, relations, annotations)

    def _trees(self, trees: Sequence[_Columns]) -> list[Tree]:
        words = [
            (word, tag, said.xpos, said.feats, position == 0)
            for one in trees
            for position, (word, tag, said) in enumerate(
                zip(one.words, one.tags, one.annotations, strict=True)
            )
        ]
        said = iter(
            [
                Annotation(None, None, None, lemma, xpos, feats)
                for lemma, (_, _, xpos, feats, _) in zip(
                    self._lemmatizer.lemmas(words), words, strict=True
                )
            ]
        )
        return [dependency_tree(*one[:4], [next(said) for _ in one.words]) for one in trees]

    def _flat_tree(self, tokens: Sequence[str], tags: Sequence[str] | None) -> Tree:
        if tags is None:
            likeliest = self._likeliest_tags(Sentence(tuple(tokens)))
            tags = [self._labels[tag] for tag in likeliest] if likeliest else ["X"] * len(tokens)
        flat = flat_dependencies(tokens, tags)
        sentence = Sentence(tuple(tokens), tuple(tags))
        self._search.tagger.prepare([sentence])
        return self._trees([self._tagged(sentence, flat.arcs())])[0]

    def _scorable(self, trees: Sequence[Tree]) -> list[Tree | None]:
        """Brackets cannot say a word's xpos and features, so the tagger supplies them."""
        seen = [_with_one_root(tree) for tree in trees]
        bare = {at: tree for at, tree in enumerate(seen) if tree and self._is_bare(tree)}
        filled = dict(zip(bare, self.annotated(list(bare.values())), strict=True))
        return [filled.get(at, tree) for at, tree in enumerate(seen)]

    def _is_bare(self, tree: Tree) -> bool:
        tags = tree.tag_nodes()
        if any(tag.annotation.xpos or tag.annotation.feats for tag in tags):
            return False
        return any(tag_symbol(tag.label, None, None) not in self._symbols.id_of for tag in tags)

    def _new_sampler(self) -> DependencySampler:
        return DependencySampler(self._views, self._levels, self._symbols)


def _with_one_root(tree: Tree) -> Tree | None:
    seen = scorable(tree)
    try:
        return seen if seen and len(seen.children) == 1 and seen.arcs() else None
    except InputError:
        return None
