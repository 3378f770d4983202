"""Draws trees from the split grammars."""

from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate
from random import Random
from sqlite3 import Connection

import numpy as np

from hdstore.errors import HdstoreError
from hdstore.limits import MAX_TREE_WORDS
from hdstore.models.latent.binarize import NOTHING, START
from hdstore.models.latent.grammar import SplitGrammar
from hdstore.models.latent.product import GrammarProduct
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

    def sample(self, random: Random) -> Tree:
        """One grammar, chosen at random, makes the whole tree."""
        grammar, symbols = random.choice(self._product.deciders), self._product.symbols
        open_nodes: list[list[Tree | str]] = [[]]  # the children so far of each unfinished phrase
        pending: list[tuple[int, int] | str] = [(START, 0)]  # a state, or a label to close
        for _ in range(4 * MAX_TREE_WORDS):
            if not pending:
                assert isinstance(open_nodes[0][0], Tree)
                return open_nodes[0][0]
            task = pending.pop()
            if isinstance(task, str):
                children = tuple(open_nodes.pop())
                open_nodes[-1].append(Tree(task, children))
                continue
            label, kind, _ = symbols[task[0]]
            if kind == "tag":
                open_nodes[-1].append(Tree(label, (self._word(random, grammar.number, *task),)))
                continue
            if kind == "phrase":
                open_nodes.append([])
                pending.append(label)
            pending += reversed(self._children(random, grammar, *task))
        raise HdstoreError("a sampled tree grew without end; check the latent model's settings")

    def _children(
        self, random: Random, grammar: SplitGrammar, symbol: int, state: int
    ) -> list[tuple[int, int]]:
        rules = np.flatnonzero(self._product.rules[:, 0] == symbol)
        weights = grammar.weights(rules)
        blocks = [grammar.blocks.block(weights, rule)[state] for rule in rules.tolist()]
        (at,) = random.choices(range(len(rules)), [float(block.sum()) for block in blocks])
        (cell,) = random.choices(range(blocks[at].size), blocks[at].ravel().tolist())
        states = divmod(cell, blocks[at].shape[1])
        children = zip(self._product.rules[rules[at], 1:].tolist(), states, strict=True)
        return [child for child in children if child[0] != NOTHING]

    def _word(self, random: Random, *state: int) -> str:
        word, casing = (
            random.choices(outcomes, cum_weights=totals)[0]
            for outcomes, totals in (self._choices(query, state) for query in (_WORDS, _CASINGS))
        )
        return word if word.startswith("<unknown-") else _RECASE[casing](word)

    def _read_choices(self, query: str, state: tuple[int, ...]) -> tuple[list[str], list[float]]:
        rows = self._connection.execute(query, state).fetchall()
        return [outcome for outcome, _ in rows], list(accumulate(p or 0 for _, p in rows))
