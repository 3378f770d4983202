"""Finds every use of a DCG's rules: each choice of facts and of children's features that unifies.

It works from the words upward until nothing is new, as a Datalog program is evaluated.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.grammars.notations import spelling
from hdstore.grammars.notations.draft import MAX_RULES, Draft
from hdstore.grammars.notations.prolog.arguments import Roles
from hdstore.grammars.notations.prolog.arithmetic import NOT_A_PRODUCT, Product, compare, evaluate
from hdstore.grammars.notations.prolog.program import Predicate, Program
from hdstore.grammars.notations.prolog.resolution import Bindings, Lookup, Row, Solver, Table, walk
from hdstore.grammars.notations.prolog.rewriting import folded
from hdstore.grammars.notations.prolog.rules import LOCAL, MEMBER, DcgRule, occurrences
from hdstore.grammars.notations.prolog.terms import Term
from hdstore.grammars.shapes import Shape
from hdstore.parser.rules import Word

Category = tuple[Predicate, Row]  # a nonterminal, with the values of its features

_VOCABULARY = ("", 1)  # stands among the nonterminals for the grammar's words
_STEPS_TO_KEEP_A_USE = 10


class Use(NamedTuple):
    """A context-free rule that a DCG rule stands for."""

    lhs: Category
    rhs: tuple[Category | Word, ...]
    p: float | None
    shape: Shape | None


class Grounding:
    def __init__(
        self, rules: Sequence[DcgRule], program: Program, solver: Solver, draft: Draft
    ) -> None:
        self._solver = solver
        self._draft = draft
        self._facts = cache(lambda predicate: Table(program.facts(predicate)))
        self.rules: list[DcgRule] = []
        looked_in: dict[Predicate, Table] = {}
        for number, rule in enumerate(rules):
            with draft.at_line(rule.line):
                for goal in rule.terms("lookup"):
                    looked_in[goal.predicate] = self._lookup(goal).table or Table()
                self.rules += folded(rule, number, self._count_facts)
        with draft.at_line(None):
            self.roles = Roles(self.rules, looked_in, solver)
        self._known: defaultdict[Predicate, Table] = defaultdict(Table)
        self._order: dict[Category, int] = {}  # in which the categories were found

    def _lookup(self, goal: Term) -> Lookup:
        if goal.predicate == ("=", 2):
            return Lookup(None, (goal.arguments[0], Term("list", "", goal.arguments[1:])))
        table = None if goal.predicate in MEMBER else self._facts(goal.predicate)
        return Lookup(table, goal.arguments)

    def _count_facts(self, goal: Term) -> int:
        table, arguments = self._lookup(goal)
        return len(table.candidates(arguments, self._solver)) if table else 1

    def uses(self) -> list[list[Use]]:
        """Those of each rule."""
        users: defaultdict[Predicate, dict[int, None]] = defaultdict(dict)
        for number, rule in enumerate(self.rules):
            for call in filter(self.roles.features, rule.calls):
                users[call.predicate][number] = None
            if _open_words(rule):
                users[_VOCABULARY][number] = None
        self._learn((_VOCABULARY, (Term("atom", spelling.UNKNOWN),)))
        found: list[list[Use]] = [[] for _ in self.rules]
        known_before = [0] * len(self.rules)  # how many categories, when each rule was last tried
        total = 0
        stale = list(range(len(self.rules)))
        while stale:
            grown: set[Predicate] = set()
            for number in stale:
                with self._draft.at_line(self.rules[number].line):
                    new = self._new_uses(self.rules[number], known_before[number])
                    fresh = list(islice(new, MAX_RULES + 1 - total))
                    if (total := total + len(fresh)) > MAX_RULES:
                        raise InputError(f"there are more rules than the limit of {MAX_RULES:,}")
                found[number] += fresh
                known_before[number] = len(self._order)
                categories = [use.lhs for use in fresh]
                if _VOCABULARY in users:
                    words = (each for use in fresh for each in use.rhs if isinstance(each, Word))
                    categories += [(_VOCABULARY, (Term("atom", each.text),)) for each in words]
                grown.update(each[0] for each in categories if self._learn(each))
            stale = sorted({number for each in grown for number in users.get(each, ())})
        return found

    def _learn(self, category: Category) -> bool:
        """Whether the category is new."""
        if category in self._order:
            return False
        self._order[category] = len(self._order)
        self._known[category[0]].rows.append(category[1])
        return True

    def _new_uses(self, rule: DcgRule, known_before: int) -> Iterator[Use]:
        """Those with a child that is not among the first so many categories; for 0, all."""
        lookups = [self._lookup(goal) for goal in rule.terms("lookup")]
        growing = {}  # the lookups whose tables grow, with their nonterminals
        for word in _open_words(rule):
            growing[len(lookups)] = _VOCABULARY
            lookups.append(Lookup(self._known[_VOCABULARY], (word,)))
        lookup_of = {}
        for slot, (kind, term) in enumerate(rule.children):
            if kind == "call" and (features := self.roles.features(term)):
                lookup_of[slot] = len(lookups)
                growing[len(lookups)] = term.predicate
                lookups.append(Lookup(self._known[term.predicate], features))
        size = len(rule.steps) + sum(len(term.arguments) for term in (rule.head, *rule.calls)) // 4
        self._solver.spend(size)
        for bindings, rows in self._solver.solve(lookups, {}):
            order = (self._order[predicate, rows[at]] for at, predicate in growing.items())
            if max(order, default=0) < known_before:
                continue
            self._solver.spend(_STEPS_TO_KEEP_A_USE + size)
            resolve = partial(self._solver.resolved, bindings=bindings)
            computed = self._checked(rule, bindings)
            if computed is None:
                continue
            rhs: list[Category | Word] = [
                _word(resolve(term))
                if kind == "word"
                else (term.predicate, rows[lookup_of[slot]] if slot in lookup_of else ())
                for slot, (kind, term) in enumerate(rule.children)
            ]
            yield Use(
                (rule.head.predicate, self.roles.values(rule.head, resolve)),
                tuple(rhs),
                self.roles.probability(rule, resolve, computed),
                self.roles.shape(rule, resolve),
            )

    def _checked(self, rule: DcgRule, bindings: Bindings) -> dict[Term, Product] | None:
        """The results of the rule's `is` goals, or None if one of its tests fails."""
        computed: dict[Term, Product] = {}
        for kind, term in rule.steps:
            if kind == "compute":
                result, value = self._solver.resolved(term, bindings).arguments
                if result.kind != "variable" or result in computed:
                    raise InputError(f"`is` needs a new variable on its left; {NOT_A_PRODUCT}")
                computed[result] = evaluate(value, computed)
                self._solver.spend(len(computed[result].variables))
            elif kind == "compare":
                if not compare(self._solver.resolved(term, bindings), computed):
                    return None
            elif kind in ("holds", "fails") and self._holds(term, bindings) != (kind == "holds"):
                return None
        return computed

    def _holds(self, test: Term, bindings: Bindings) -> bool:
        """Whether a test succeeds, whatever values its caller gives the rule's free variables."""
        test = self._solver.resolved(test, bindings)
        free = {each for each in test.variables() if not each.name.startswith(LOCAL)}
        depends = False
        for solution, _ in self._solver.solve([self._lookup(g) for g in test.operands(",")], {}):
            values = {walk(each, solution) for each in free}
            if len(values) == len(free) and all(each.kind == "variable" for each in values):
                return True
            depends = True
        if depends:
            raise InputError(
                "this rule tests a feature that its children may leave open; "
                "write a rule for each value instead"
            )
        return False


def _open_words(rule: DcgRule) -> list[Term]:
    """The variables that stand for any word, or for any that passes a test."""
    bound = occurrences(rule.terms("call", "lookup"))
    tested = occurrences(rule.terms("fails"))
    words = [each for each in rule.terms("word") if each.kind == "variable" and each not in bound]
    return [each for each in words if each in tested or each.name.startswith("_ ")]


def _word(term: Term) -> Word:
    if term.kind == "variable":
        raise InputError(
            f"the word {term.name.split()[0]} is a variable that no fact gives a value; look it "
            "up, as in [W], {noun(W)}, or quote a word that starts with a capital"
        )
    if term.kind not in ("atom", "number"):
        raise InputError("a word must be an atom or a number, as in [the, 'Times']")
    return spelling.read_word(term.name)
