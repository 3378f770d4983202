"""Unification (Robinson 1965), and joins over tables of terms. All work counts against a limit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.grammars.notations.prolog.terms import CONS, MAX_DEPTH, Term

Row = tuple[Term, ...]
Bindings = dict[Term, Term]


class Table:
    """The facts of a predicate, or the feature values of a nonterminal. Rows may be added."""

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.rows = list(rows)
        # For some columns: how many rows are indexed, and the rows by their values there.
        # Under None are those that have a variable in one of the columns.
        self._indexes: dict[tuple[int, ...], tuple[int, dict[Row | None, list[Row]]]] = {}

    def candidates(self, wanted: Row, solver: "Solver") -> Sequence[Row]:
        """The rows that the atoms and numbers in `wanted` do not rule out."""
        columns = tuple(at for at, term in enumerate(wanted) if term.kind in ("atom", "number"))
        done, index = self._indexes.get(columns) or (0, defaultdict(list))
        if done < len(self.rows):
            solver.spend((len(self.rows) - done) * (1 + len(columns) // 4))
            for row in self.rows[done:]:
                key = tuple(row[at] for at in columns)
                index[None if any(term.kind == "variable" for term in key) else key].append(row)
            self._indexes[columns] = len(self.rows), index
        exact, general = index.get(tuple(wanted[at] for at in columns), []), index.get(None, [])
        if exact and general:
            solver.spend((len(exact) + len(general)) // 100)
            return exact + general
        return exact or general


class Lookup(NamedTuple):
    """A goal: `arguments` are a row of `table`. With no table, the goal is member/2."""

    table: Table | None
    arguments: Row


Solution = tuple[Bindings, dict[int, Row]]  # with the row chosen for each lookup, by its number


def walk(term: Term, bindings: Bindings) -> Term:
    while term.kind == "variable" and term in bindings:
        term = bindings[term]
    return term


class Solver:
    def __init__(self, steps: int) -> None:
        self._steps = steps
        self._fresh = count()

    def spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise InputError(
                "the features and facts have too many combinations to compile; use fewer"
            )

    def resolved(self, term: Term, bindings: Bindings, depth: int = 0) -> Term:
        """The term with each bound variable replaced by its value."""
        term = walk(term, bindings)
        if not term.arguments:
            return term
        if depth > MAX_DEPTH:
            raise InputError(f"terms nest deeper than the limit of {MAX_DEPTH}")
        self.spend(len(term.arguments))
        inside = [self.resolved(each, bindings, depth + 1) for each in term.arguments]
        return Term(term.kind, term.name, tuple(inside))

    def unify(self, lefts: Row, rights: Row, bindings: Bindings) -> Bindings | None:
        self.spend(1 + (len(lefts) + len(bindings)) // 16)
        bindings = dict(bindings)
        pairs = list(zip(lefts, rights, strict=True))
        while pairs:
            left, right = pairs.pop()
            left, right = walk(left, bindings), walk(right, bindings)
            if right.kind == "variable":
                if left != right:
                    bindings[right] = left
            elif left.kind == "variable":
                bindings[left] = right
            else:
                if CONS in (left.name, right.name):
                    left, right = _as_cons(left), _as_cons(right)
                if left.kind != right.kind or left.predicate != right.predicate:
                    return None
                self.spend(len(left.arguments))
                pairs += zip(left.arguments, right.arguments, strict=True)
        return bindings

    def solve(self, lookups: Sequence[Lookup], bindings: Bindings) -> Iterator[Solution]:
        """Every way to satisfy all the lookups. Their order does not change the answers."""
        stack: list[Iterator[Solution]] = [iter([(bindings, {})])]
        while stack:
            partial = next(stack[-1], None)
            if partial is None:
                stack.pop()
            elif len(partial[1]) == len(lookups):
                yield partial
            else:
                stack.append(self._extended(lookups, *partial))

    def _extended(
        self, lookups: Sequence[Lookup], bindings: Bindings, chosen: dict[int, Row]
    ) -> Iterator[Solution]:
        """Satisfies one more lookup: the one that has the fewest rows to try."""
        self.spend(len(lookups))
        options: list[tuple[int, Sequence[Row]]] = []
        for number, (table, arguments) in enumerate(lookups):
            if number not in chosen:
                self.spend(len(arguments) // 8)
                wanted = tuple(walk(each, bindings) for each in arguments)
                if table:
                    options.append((number, table.candidates(wanted, self)))
                elif wanted[1].kind == "list":
                    self.spend(len(wanted[1].arguments) // 8)
                    options.append((number, [(item,) for item in wanted[1].arguments]))
                if options and len(options[-1][1]) < 2:
                    break
        if not options:
            raise InputError("member needs a list that is written out, in the rule or in a fact")
        number, rows = min(options, key=lambda option: len(option[1]))
        table, arguments = lookups[number]
        for row in rows:
            offer = self._renamed(row, next(self._fresh)) if table else row
            if (extended := self.unify(arguments[: len(row)], offer, bindings)) is not None:
                yield extended, {**chosen, number: row}

    def _renamed(self, row: Row, use: int) -> Row:
        """Each use of a row has variables of its own."""
        renamed = []
        for term in row:
            if term.kind == "variable":
                term = Term("variable", f"{term.name} {use}")
            elif term.arguments:
                self.spend(len(term.arguments))
                term = Term(term.kind, term.name, self._renamed(term.arguments, use))
            renamed.append(term)
        return tuple(renamed)


def _as_cons(term: Term) -> Term:
    if term.kind != "list" or not term.arguments:
        return term
    return Term("compound", CONS, (term.arguments[0], Term("list", "", term.arguments[1:])))
