"""Several split grammars of one treebank, which weigh the same forest (Petrov 2010)."""

from collections.abc import Sequence
from dataclasses import dataclass
from sqlite3 import Connection

import numpy as np

from hdstore.models.latent.binarize import START, Binarizer, Derivations, Symbol
from hdstore.models.latent.grammar import SplitGrammar
from hdstore.models.latent.kernel import LOG_ZERO
from hdstore.models.latent.lexicon import Lexicon, Words
from hdstore.models.latent.search import ROOT_ITEM, CoarseParser, RuleForest, prune
from hdstore.models.latent.weights import Doubles, Floats
from hdstore.parser.results import Sentence
from hdstore.trees.tree import Tree

# An edge stays if its posterior reaches this: unsplit, then by each grammar that prunes.
COARSE_THRESHOLD = 1e-5
FINE_THRESHOLD = 1e-4
LAST_THRESHOLD = 1e-4


@dataclass(frozen=True)
class Analysis:
    """A sentence's pruned forest, as each of the deciding grammars sees it."""

    forest: RuleForest
    posteriors: Doubles  # [grammars, edges]
    insides: Doubles  # [grammars, items]: log P(the item's words | its symbol)

    def item_posteriors(self) -> Doubles:
        """[items]: the mean over the grammars."""
        edges, shares = self.forest.edges, self.posteriors.mean(axis=0)
        items = len(self.forest.items)
        result = np.bincount(edges[:, 1:3].ravel(), np.repeat(shares, 2), items).astype(float)
        result[0], result[ROOT_ITEM] = 0, 1
        return result


class GrammarProduct:
    def __init__(self, connection: Connection) -> None:
        query = "SELECT label, kind, depth, n FROM latent_symbol ORDER BY id"
        rows = connection.execute(query).fetchall()
        self.symbols = [Symbol(*row[:3]) for row in rows]
        self._uses = np.array([row[3] for row in rows])
        query = "SELECT parent_id, left_id, right_id FROM latent_rule ORDER BY id"
        rules = connection.execute(query).fetchall()
        self.rules = np.array(rules)
        self._rule_numbers = {rule: number for number, rule in enumerate(rules)}
        self.tags = {s.label: number for number, s in enumerate(self.symbols) if s.kind == "tag"}

        roles = connection.execute("SELECT id, prunes FROM latent_grammar ORDER BY id").fetchall()
        grammars = [SplitGrammar(connection, number, self.rules) for number, _ in roles]
        pruners = sum(prunes for _, prunes in roles)
        self._unsplit, *self._pruners = grammars[:pruners]
        self.deciders = grammars[pruners:]
        width = max(grammar.blocks.width for grammar in grammars)
        self._lexicon = Lexicon(connection, len(self.symbols), len(grammars), width)
        weights = np.ravel(self._unsplit.from_state(np.arange(len(rules)), 0))
        self._coarse = CoarseParser(self.symbols, self.rules, weights)

    def look_up(self, sentence: Sentence) -> Words:
        """A given tag that the grammars do not know leaves its word with no tag at all."""
        tags = [self.tags.get(tag, START) for tag in sentence.tags] if sentence.tags else None
        return self._lexicon.look_up(sentence.tokens, tags)

    def likeliest_tags(self, words: Words) -> list[str]:
        """Each word's tag, judged by the word alone."""
        best = (self._tag_weights(words) * self._uses).argmax(axis=1)
        return [self.symbols[symbol].label for symbol in best]

    def analyse(self, words: Words) -> Analysis | None:
        """None if the sentence has no parse."""
        tags = self._tag_weights(words)
        forest = self._coarse.parse(tags / (tags.max(axis=1)[:, None] + 1e-35), COARSE_THRESHOLD)
        if forest is None:
            return None
        for grammar in self._pruners:
            forest = prune(forest, self._inside_outside(grammar, forest, words)[0], FINE_THRESHOLD)
        if len(self.deciders) > 1:
            forest = prune(
                forest, self._inside_outside(self.deciders[0], forest, words)[0], LAST_THRESHOLD
            )
        posteriors, insides = zip(
            *(self._inside_outside(grammar, forest, words) for grammar in self.deciders),
            strict=True,
        )
        return Analysis(forest, np.array(posteriors), np.array(insides))

    def derive(self, trees: Sequence[Tree]) -> tuple[Derivations, list[Symbol]]:
        """Of one sentence's trees. Symbols and rules that no grammar has are numbered last."""
        binarizer = Binarizer(self.symbols, self._rule_numbers)
        return binarizer.derive(trees, one_sentence=True), list(binarizer.symbols)

    def insides(self, trees: Derivations, words: Words) -> Doubles:
        """[grammars, items]: log P(subtree | its symbol), or minus infinity."""
        edges = trees.edges[trees.edges[:, 3] < len(self.rules)]
        symbols = np.where(trees.symbols < len(self.symbols), trees.symbols, START)
        result = []
        for grammar in self.deciders:
            leaves = words.under(grammar.number, trees.positions, symbols[trees.leaves])
            inside, scale = grammar.inside(edges, len(symbols), trees.leaves, leaves)
            result.append(_log_inside(inside, scale, grammar.state_p[symbols]))
        return np.array(result)

    def logprobs(self, trees: Sequence[Tree], words: Words) -> Doubles:
        """[grammars, trees]: log P(tree), for trees of one sentence."""
        derivations, _ = self.derive(trees)
        return self.insides(derivations, words)[:, derivations.roots]

    def _tag_weights(self, words: Words) -> Floats:
        return words.weights[self._unsplit.number, :, 0][words.rows]

    def _inside_outside(
        self, grammar: SplitGrammar, forest: RuleForest, words: Words
    ) -> tuple[Doubles, Doubles]:
        starts, symbols = forest.items[forest.leaves, 0], forest.items[:, 2]
        leaves = words.under(grammar.number, starts, symbols[forest.leaves])
        inside, scale = grammar.inside(forest.edges, len(symbols), forest.leaves, leaves)
        posteriors = grammar.posteriors(forest.edges, inside, scale)
        return posteriors, _log_inside(inside, scale, grammar.state_p[symbols])


def _log_inside(inside: Floats, scale: Doubles, state_p: Doubles) -> Doubles:
    with np.errstate(divide="ignore"):
        logs = np.log(np.einsum("ij,ij->i", inside, state_p)) + scale
    return np.where(logs < LOG_ZERO / 2, -np.inf, logs)


def log_mean(logs: Doubles) -> Doubles:
    """Down the first axis: the log of the mean of the numbers with these logs."""
    return np.logaddexp.reduce(logs, axis=0) - np.log(len(logs))  # type: ignore[no-any-return]
