"""The rules of a DCG, with alternatives multiplied out and the goals in braces sorted by kind."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import product
from math import prod
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.grammars.notations import spelling
from hdstore.grammars.notations.prolog.arithmetic import COMPARISONS
from hdstore.grammars.notations.prolog.resolution import Bindings, Solver
from hdstore.grammars.notations.prolog.terms import CONS, Term

MAX_ALTERNATIVES = 10_000
# An exported program calls this so that Prolog stops on cycles. A chart parser needs no such help.
CYCLE_GUARD = "goes_round"
LOCAL = "? "  # opens the name of a variable that occurs in one test and nowhere else
MEMBER = (("member", 2), ("memberchk", 2))

_CONTROL = ("!", "\\+", "->", "*->", "-->", ":-", ",", ";", "|", "{}", ":", "=", "is")
_DIFFERENT = (("\\=", 2), ("\\==", 2), ("dif", 2))


class Step(NamedTuple):
    """`kind` is call, word, or for a goal: unify, lookup, compute, compare, holds or fails."""

    kind: str
    term: Term


class DcgRule(NamedTuple):
    line: int
    head: Term
    steps: tuple[Step, ...]
    hidden: bool = False  # whether it only passes its child's tree on

    def terms(self, *kinds: str) -> list[Term]:
        return [step.term for step in self.steps if step.kind in kinds]

    @property
    def calls(self) -> list[Term]:
        return self.terms("call")

    @property
    def children(self) -> list[Step]:
        return [step for step in self.steps if step.kind in ("call", "word")]


def occurrences(terms: Iterable[Term]) -> Counter[Term]:
    return Counter(variable for term in terms for variable in term.variables())


def rules_of(line: int, clause: Term, solver: Solver) -> Iterator[DcgRule]:
    """A rule for each alternative whose unifications succeed, with those carried out."""
    head, body = clause.arguments
    if head.is_operator(","):
        raise InputError("pushback is beyond a context-free grammar; keep one name before -->")
    head = _nonterminal(head)
    for steps in _alternatives(body, False, solver):
        sides = [step.term.arguments for step in steps if step.kind == "unify"]
        lefts, rights = tuple(left for left, _ in sides), tuple(right for _, right in sides)
        bindings = solver.unify(lefts, rights, {})
        if bindings is not None:
            bindings |= _locals(head, steps, solver)
            kept = [Step(kind, solver.resolved(term, bindings)) for kind, term in steps]
            kept = [step for step in kept if step.kind != "unify"]
            yield DcgRule(line, solver.resolved(head, bindings), tuple(kept))


def _locals(head: Term, steps: list[Step], solver: Solver) -> Bindings:
    """Marks the variables that belong to one test. Any other must have its value by then."""
    everywhere = occurrences([head, *(step.term for step in steps)])
    solver.spend(everywhere.total())
    seen: set[Term] = set()
    marked = {}
    for kind, term in steps:
        own = occurrences([term])
        for variable in own if kind in ("holds", "fails") else ():
            if own[variable] == everywhere[variable]:
                marked[variable] = Term("variable", LOCAL + variable.name)
            elif variable not in seen:
                raise InputError(
                    f"{variable.name} is tested before this rule gives it a value; move the test "
                    "after what does, or write a rule for each value"
                )
        seen.update(own)
    return marked


def _alternatives(body: Term, in_braces: bool, solver: Solver) -> list[list[Step]]:
    if body.is_operator("{}"):
        return _alternatives(body.arguments[0], True, solver)
    if not body.is_operator(",", ";", "|"):
        if in_braces:
            return [list(_goal(body))]
        if body.kind == "list":
            return [[Step("word", term) for term in body.arguments]]
        return [[Step("call", _nonterminal(body))]]
    parts = [_alternatives(part, in_braces, solver) for part in body.arguments]
    if body.name != ",":
        return [alternative for part in parts for alternative in part]
    if (choices := prod(map(len, parts))) > MAX_ALTERNATIVES:
        raise InputError(f"this rule has over {MAX_ALTERNATIVES:,} alternatives; split it up")
    solver.spend(choices * sum(max(map(len, part)) for part in parts))
    return [[step for steps in choice for step in steps] for choice in product(*parts)]


def _goal(goal: Term) -> Iterator[Step]:
    """The step that a goal in braces is, if it is any."""
    if goal.kind not in ("atom", "compound"):
        raise InputError(f"a {goal.kind} cannot be a goal; take it out of the braces")
    if goal.predicate == ("=", 2):
        yield Step("unify", goal)
    elif goal.predicate == ("=..", 2):
        result, parts = goal.arguments
        if parts.kind != "list" or len(parts.arguments) < 2 or parts.arguments[0].kind != "atom":
            raise InputError("=.. needs a list that opens with an atom, as in T =.. [np, D, N]")
        built = Term("compound", parts.arguments[0].name, parts.arguments[1:])
        yield Step("unify", Term("compound", "=", (result, built)))
    elif goal.predicate == ("is", 2):
        yield Step("compute", goal)
    elif goal.name in COMPARISONS and len(goal.arguments) == 2:
        yield Step("compare", goal)
    elif goal.predicate == ("==", 2) or goal.predicate in _DIFFERENT:
        yield Step("holds" if goal.name == "==" else "fails", goal._replace(name="="))
    elif goal.predicate in (("\\+", 1), ("not", 1)):
        if goal.arguments[0].predicate != (CYCLE_GUARD, 1):
            yield Step("fails", goal.arguments[0])
    elif goal.name in _CONTROL:
        raise InputError(f"{goal.name} is beyond a context-free grammar; remove it")
    elif goal.predicate != ("true", 0):
        yield Step("lookup", goal)


def _nonterminal(term: Term) -> Term:
    if term.kind == "variable":
        name = term.name.split()[0]
        raise InputError(f"{name} is a variable; start a label in lower case, or write '{name}'")
    if term.kind not in ("atom", "compound") or term.is_operator(CONS):
        kind = "list with a tail" if term.is_operator(CONS) else term.kind
        raise InputError(f"a {kind} cannot be a label; write words as in [the, owl]")
    if term.name in _CONTROL or term.is_operator("call"):
        raise InputError(f"{term.name} is beyond a context-free grammar; remove it")
    return term._replace(name=spelling.read_label(spelling.unescape(term.name)))
