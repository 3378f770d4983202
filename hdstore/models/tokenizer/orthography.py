"""How the counted treebanks write text, read from one state of a store."""

import sqlite3
from dataclasses import replace
from functools import cached_property, lru_cache

from hdstore.parser.results import ParseResult, Sentence
from hdstore.text.prose import Tokenizer
from hdstore.text.typography import penn_spelled, respelled
from hdstore.text.words import normalize
from hdstore.trees.tree import Tree


class Orthography:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._count = lru_cache(100_000)(self._read_count)

    @cached_property
    def tokenizer(self) -> Tokenizer:
        """By counts if the trees came with their text, and otherwise by Penn's rules."""
        from hdstore.models.tokenizer.model import CountedTokenizer
        from hdstore.text.penn import PennTokenizer

        if self._connection.execute("SELECT 1 FROM token_forms LIMIT 1").fetchone():
            return CountedTokenizer(self._connection, self._count)
        rows = self._connection.execute("SELECT mark, part, p FROM hyphenations")
        return PennTokenizer(self._count, {(mark, part): p for mark, part, p in rows})

    def respelled(self, sentence: Sentence, for_grammar: bool = False) -> Sentence:
        """With the treebank's own quotes and dashes. A grammar gets Penn's, in raw text only."""
        if not for_grammar:
            tokens = respelled(sentence.tokens, self._count, sentence.offsets)
        elif sentence.offsets:
            tokens = penn_spelled(sentence.tokens, sentence.offsets)
        else:
            return sentence
        return sentence if tokens == sentence.tokens else replace(sentence, tokens=tokens)

    def respelled_tree(self, tree: Tree) -> Tree:
        typed = tuple(tree.words())
        words = respelled(typed, self._count)
        return tree if words == typed else tree.with_words(words)

    def _read_count(self, word: str) -> int:
        query = "SELECT total(n) FROM lexicon WHERE word = ?"
        return int(self._connection.execute(query, [normalize(word)]).fetchone()[0])


def as_typed(result: ParseResult, sentence: Sentence) -> ParseResult:
    """The result of a sentence that was respelled, with that sentence's own tokens and source."""
    parses = result.parses
    if result.tokens != sentence.tokens:
        parses = tuple(replace(one, tree=one.tree.with_words(sentence.tokens)) for one in parses)
    given = {name: getattr(sentence, name) for name in ("tokens", "source", "offsets")}
    return replace(result, parses=parses, **given)
