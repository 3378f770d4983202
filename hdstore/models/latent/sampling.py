"""Draws trees from the split grammars."""

from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate
from random import Random
from sqlite3 import Connection

import numpy as np

from hdstore.models.latent.binarize import NOTHING, START
from hdstore.models.latent.grammar import SplitGrammar
from hdstore.models.latent.product import GrammarProduct
from hdstore.parser.rules import Word
from hdstore.parser.sampling import Growth, draw_tree
from hdstore.trees.tree import Tree

_STATE = "WHERE grammar = ?1 AND symbol_id = ?2 AND state = ?3"
_WORDS = f"""
    SELECT word, p FROM latent_words_smoothed {_STATE}
    UNION ALL
    SELECT '<unknown-' || shape || iif(suffix = '', '', '-') || suffix || '>', unknown
    FROM latent_classes {_STATE}
"""
_CASINGS = f"SELECT casing, p FROM latent_casings {_STATE}"
_RECASE: dict[str, Callable[[str], str]] = {
    "lower": str.lower,
    "capital": str.capitalize,
    "upper": str.upper,
    "mixed": str.upper,
}


class Sampler:
    def __init__(self, connection: Connection, product: GrammarProduct) -> None:
        self._connection = connection
        self._product = product
        self._choices = lru_cache(500)(self._read_choices)
        self._rules = lru_cache(500)(self._read_rules)

    def sample(self, random: Random) -> Tree:
        """One grammar, chosen at random, makes the whole tree."""
        grammar, symbols = random.choice(self._product.deciders), self._product.symbols

        def expand(node: tuple[int, int]) -> Growth[tuple[int, int]]:
            label, kind, _ = symbols[node[0]]
            if kind == "tag":
                return label, [Word(self._word(random, grammar.number, *node))]
            return label if kind == "phrase" else None, self._children(random, grammar, *node)

        return draw_tree(lambda: (START, 0), expand)

    def _children(
        self, random: Random, grammar: SplitGrammar, symbol: int, state: int
    ) -> list[tuple[int, int]]:
        (rule,) = random.choices(*self._rules(grammar, symbol, state))
        (block,) = grammar.from_state(np.array([rule]), state)
        (cell,) = random.choices(range(block.size), block.ravel().tolist())
        states = divmod(cell, block.shape[1])
        children = zip(self._product.rules[rule, 1:].tolist(), states, strict=True)
        return [child for child in children if child[0] != NOTHING]

    def _read_rules(
        self, grammar: SplitGrammar, symbol: int, state: int
    ) -> tuple[list[int], list[float]]:
        rules = np.flatnonzero(self._product.rules[:, 0] == symbol)
        return rules.tolist(), [float(block.sum()) for block in grammar.from_state(rules, state)]

    def _word(self, random: Random, *state: int) -> str:
        word, casing = (
            random.choices(outcomes, cum_weights=totals)[0]
            for outcomes, totals in (self._choices(query, state) for query in (_WORDS, _CASINGS))
        )
        return word if word.startswith("<unknown-") else _RECASE[casing](word)

    def _read_choices(self, query: str, state: tuple[int, ...]) -> tuple[list[str], list[float]]:
        rows = self._connection.execute(query, state).fetchall()
        return [outcome for outcome, _ in rows], list(accumulate(p or 0 for _, p in rows))
