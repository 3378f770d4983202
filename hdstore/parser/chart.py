"""CKY over a trie of rules: which labels and which prefixes of rules cover which spans.

The chart holds no weights and no back-pointers. A row is one start position, and maps each label
or prefix to the positions where it can end, as the bits of an integer. So one `|` extends a prefix
over every span of its next child, and the ways to build an entry are read back only for those
entries that a parse uses.

    prefix·B ends at j, from i   if  prefix ends at k, from i,  and  B ends at j, from k
    A ends at j, from i          if  the whole right side of one of A's rules does
"""

from collections.abc import Collection, Iterator, Sequence

from hdstore.parser.rules import ChartGrammar, Rule, Symbol, Word

LEAF = -1  # stands in for the prefix of a rule over one word

Span = tuple[int, int, str]  # start, end, label


class Chart:
    """`leaves[i]` are the rules over just word i. With `spans`, other rules build only those."""

    def __init__(
        self,
        grammar: ChartGrammar,
        words: Sequence[str],
        leaves: Sequence[Sequence[Rule]],
        spans: Collection[Span] | None = None,
    ) -> None:
        self.grammar = grammar
        self.words = words
        self._leaves = leaves
        positions = range(len(words) + 1)
        self._symbol_ends: list[dict[Symbol, int]] = [{} for _ in positions]
        self._prefix_ends: list[dict[int, int]] = [{} for _ in positions]
        self._right_sides: list[dict[str, list[int]]] = [{} for _ in positions]
        allowed: list[dict[str, int]] = [{} for _ in positions]
        for start, end, label in spans or ():
            allowed[start][label] = allowed[start].get(label, 0) | 1 << end
        for start in reversed(positions):
            self._fill_row(start, None if spans is None else allowed[start])

    def _fill_row(self, start: int, allowed: dict[str, int] | None) -> None:
        grammar, rows = self.grammar, self._symbol_ends
        symbol_ends, prefix_ends = rows[start], self._prefix_ends[start]
        agenda: dict[int, int] = {}  # prefixes, with the ends that have not been followed up

        def add_prefix(prefix: int, ends: int) -> None:
            known = prefix_ends.get(prefix, 0)
            if fresh := ends & ~known:
                prefix_ends[prefix] = known | fresh
                agenda[prefix] = agenda.get(prefix, 0) | fresh

        def add_symbol(symbol: Symbol, ends: int) -> None:
            known = symbol_ends.get(symbol, 0)
            if fresh := ends & ~known:
                symbol_ends[symbol] = known | fresh
                for prefix in grammar.begins.get(symbol, ()):
                    add_prefix(prefix, fresh)

        symbol_ends.update(dict.fromkeys(grammar.nullable, 1 << start))
        prefix_ends.update(dict.fromkeys(grammar.nullable_prefixes, 1 << start))
        if start < len(self.words):
            add_symbol(Word(self.words[start]), 2 << start)
            for rule in self._leaves[start]:
                add_symbol(rule.lhs, 2 << start)

        while agenda:
            prefix, ends = agenda.popitem()
            for label in grammar.completes[prefix]:
                add_symbol(label, ends if allowed is None else ends & allowed.get(label, 0))
            if longer := grammar.longer[prefix]:
                for middle in _bits(ends):
                    row = rows[middle]
                    for symbol in longer.keys() & row.keys():
                        add_prefix(longer[symbol], row[symbol])

        # In the grammar's order, so that ties between parses fall the same way in every process.
        for prefix in sorted(prefix_ends):
            for label in grammar.completes[prefix]:
                self._right_sides[start].setdefault(label, []).append(prefix)

    def covers(self, start: int, end: int, label: str) -> bool:
        return bool(self._symbol_ends[start].get(label, 0) >> end & 1)

    def entries(self) -> list[Span]:
        """Every label over every span."""
        return [
            (start, end, symbol)
            for start, row in enumerate(self._symbol_ends)
            for symbol, ends in row.items()
            if isinstance(symbol, str)
            for end in _bits(ends)
        ]

    def rules(self, label: str, start: int, end: int) -> list[tuple[Rule, int]]:
        """The rules that build a label over a span, each with the prefix that is its right side."""
        prefix_ends, completes = self._prefix_ends[start], self.grammar.completes
        found = [
            (rule, prefix)
            for prefix in self._right_sides[start].get(label, ())
            if prefix_ends[prefix] >> end & 1
            for rule in completes[prefix][label]
        ]
        if end == start + 1:
            found += [(rule, LEAF) for rule in self._leaves[start] if rule.lhs == label]
        return found

    def splits(self, prefix: int, start: int, end: int) -> list[int]:
        """Where the last symbol of a prefix over this span can begin."""
        symbol, rows = self.grammar.last[prefix], self._symbol_ends
        before = self._prefix_ends[start][self.grammar.shorter[prefix]] & (2 << end) - 1
        return [middle for middle in _bits(before) if rows[middle].get(symbol, 0) >> end & 1]

    def child_spans(self, prefix: int, slot: int, start: int, end: int) -> list[tuple[int, int]]:
        """The spans that the child in `slot` can have, within a prefix over this span."""
        ends = {end}
        while self.grammar.length[prefix] > slot:
            ends = {middle for end in ends for middle in self.splits(prefix, start, end)}
            prefix = self.grammar.shorter[prefix]
        return [(middle, end) for end in ends for middle in self.splits(prefix, start, end)]

    def pieces(self) -> list[Span]:
        """The sentence cut into the longest constituents found, from the left.

        A word that begins no constituent is a piece with an empty label.
        """
        found: list[Span] = []
        start = 0
        while start < len(self.words):
            tags = {rule.lhs for rule in self._leaves[start]}
            reaches = [
                (ends.bit_length() - 1, symbol not in tags, symbol)
                for symbol, ends in self._symbol_ends[start].items()
                if isinstance(symbol, str) and ends >> start + 1
            ]
            end, _, label = max(reaches, default=(start + 1, False, ""))
            found.append((start, end, label))
            start = end
        return found


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
