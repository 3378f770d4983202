"""What each argument of a DCG's nonterminals is for: a probability, a feature or the tree."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

from hdstore.errors import InputError
from hdstore.grammars.notations import spelling
from hdstore.grammars.notations.prolog.arithmetic import NOT_A_PRODUCT, Product, evaluate
from hdstore.grammars.notations.prolog.program import Predicate
from hdstore.grammars.notations.prolog.resolution import Row, Solver, Table
from hdstore.grammars.notations.prolog.rules import LOCAL, MEMBER, DcgRule, Step, occurrences
from hdstore.grammars.notations.prolog.terms import Term
from hdstore.grammars.shapes import CLOSE, HOLE, Shape, bracket

Place = tuple[Predicate, int]  # an argument of a nonterminal, from 0
Resolve = Callable[[Term], Term]  # gives a rule's variables the values that they have in one use

MAX_FEATURE_DEPTH = 12
_WHOLE = 1_000  # a depth that no term reaches


class Roles:
    """Roles follow from use, and pass between a rule's head and body along shared variables."""

    def __init__(
        self, rules: Sequence[DcgRule], facts: Mapping[Predicate, Table], solver: Solver
    ) -> None:
        fractions: set[Place] = set()
        structures: set[Place] = set()
        for predicate, table in facts.items():
            for column, terms in enumerate(zip(*table.rows, strict=True)):
                if any(term.is_float for term in terms):
                    fractions.add((predicate, column))
                elif all(term.is_structure for term in terms):
                    structures.add((predicate, column))
        passed: list[tuple[Place, Place]] = []
        probabilities: set[Place] = set()
        trees: set[Place] = set()
        for rule in rules:
            looked_up = list(_places(*rule.terms("lookup")))
            built = {term for place, term in looked_up if place in structures}
            numeric = {term for place, term in looked_up if place in fractions}
            numeric.update(_listed_with_fractions(rule))
            numeric.difference_update(rule.terms("word"))
            numeric.update(occurrences(rule.terms("compute")))
            in_body = defaultdict(list)
            for place, argument in _places(*rule.calls):
                in_body[argument].append(place)
                if argument in numeric:
                    probabilities.add(place)
            for place, argument in _places(rule.head):
                if argument in numeric or argument.is_float or argument.is_operator("*"):
                    probabilities.add(place)
                if argument.is_structure or argument in built:
                    trees.add(place)
                if argument.kind == "variable":
                    solver.spend(len(in_body[argument]))
                    passed += [(place, below) for below in in_body[argument]]
        upward = [(below, above) for above, below in passed]
        self._probabilities = _spread(probabilities, passed + upward)
        self.weighted = bool(probabilities)
        self._depths: dict[Place, int] = {}
        self._find_features(rules, solver)
        agreeing = {place for place, depth in self._depths.items() if depth == _WHOLE}
        self._trees = _spread(trees - self._probabilities - agreeing, upward)

    def _find_features(self, rules: Sequence[DcgRule], solver: Solver) -> None:
        """A feature is an argument that can stop a rule from applying.

        Only its top levels count, as far down as any rule looks (restriction: Shieber 1985).
        """
        rules_of = defaultdict(list)
        for rule in rules:
            rules_of[rule.head.predicate].append(rule)
        stale = list(rules)
        while stale:
            rule = stale.pop()
            looked_at = self._depths_looked_at(rule)
            solver.spend(len(looked_at))
            for place, argument in _places(*rule.calls):
                depth = min(_depth(argument, looked_at), _WHOLE)
                if depth > self._depths.get(place, 0) and place not in self._probabilities:
                    self._depths[place] = depth if depth <= MAX_FEATURE_DEPTH else _WHOLE
                    solver.spend(len(rules_of[place[0]]))
                    stale += rules_of[place[0]]

    def _depths_looked_at(self, rule: DcgRule) -> dict[Term, int]:
        """How far into each of its variables the rule looks, or a rule that calls it."""
        depths = {each: _WHOLE * (n > 1) for each, n in occurrences(rule.calls).items()}
        for kind, term in rule.steps:
            if kind in ("holds", "fails") and _matches_a_pattern(term):
                variable, pattern = term.arguments
                depths[variable] = max(depths.get(variable, 0), _depth(pattern, {}))
            elif kind not in ("call", "compute"):
                depths.update(dict.fromkeys(term.variables(), _WHOLE))
        pending = [(term, self._depths.get(place, 0)) for place, term in _places(rule.head)]
        for term, depth in pending:  # grows as it is read
            if term.kind == "variable":
                depths[term] = max(depths.get(term, 0), depth)
            pending += [(each, depth - (depth < _WHOLE)) for each in term.arguments]
        return depths

    def features(self, call: Term) -> Row:
        return tuple(term for place, term in _places(call) if place in self._depths)

    def values(self, head: Term, resolve: Resolve) -> Row:
        """The head's features, with variables numbered so that equal patterns are equal rows."""
        numbers: dict[object, Term] = {}

        def cut(term: Term, depth: int, level: int) -> Term:
            if term.kind == "variable" or level == depth:
                key = term if term.kind == "variable" else object()
                return numbers.setdefault(key, Term("variable", str(len(numbers))))
            if level > MAX_FEATURE_DEPTH:
                raise InputError(
                    f"an argument of {head.name} that must agree is a structure that keeps "
                    "growing, which is beyond a context-free grammar; give it a few fixed values"
                )
            if not term.arguments:
                return term
            return term._replace(arguments=tuple(cut(t, depth, level + 1) for t in term.arguments))

        features = ((term, self._depths.get(place)) for place, term in _places(head))
        return tuple(cut(resolve(term), depth, 0) for term, depth in features if depth)

    def probability(
        self, rule: DcgRule, resolve: Resolve, computed: Mapping[Term, Product]
    ) -> float | None:
        """The constant by which the rule multiplies its children's probabilities."""
        own = _arguments_at(self._probabilities, rule.head)
        children = [resolve(each) for each in _arguments_at(self._probabilities, *rule.calls)]
        if len(own) > 1:
            raise InputError(f"{rule.head.name} has two probabilities; {NOT_A_PRODUCT}")
        constant, variables = evaluate(resolve(own[0]), computed) if own else Product(1.0)
        if sorted(variables) != sorted(children) or any(each in computed for each in children):
            raise InputError(NOT_A_PRODUCT)
        return spelling.read_weight(repr(constant + 0.0)) if self.weighted else None

    def _tree(self, call: Term) -> Term | None:
        return next(iter(_arguments_at(self._trees, call)), None)

    def shape(self, rule: DcgRule, resolve: Resolve) -> Shape | None:
        """What the rule's tree argument builds; None if it drops or reorders the children."""
        if rule.hidden:
            return (HOLE,)
        tree = self._tree(rule.head)
        tree = tree and resolve(tree)
        children = [self._stand_ins(child, resolve) for child in reversed(rule.children)]
        if tree is None or not (tree.is_structure or len(children) == len(rule.calls) == 1):
            return bracket(rule.head.name, len(children))
        tokens = []
        pending: list[Term | None] = [tree]
        while pending:
            term = pending.pop()
            if term is None:
                tokens.append(CLOSE)
            elif children and term in children[-1]:
                tokens.append(HOLE)
                children.pop()
            elif term.is_structure:
                node = _label_and_children(term)
                if node is None:
                    return None
                tokens.append(f"({spelling.read_label(node[0])}")
                pending += [None, *reversed(node[1])]
        return None if children else tuple(tokens)

    def _stand_ins(self, child: Step, resolve: Resolve) -> list[Term]:
        """The terms that may stand for a child in its parent's tree."""
        if child.kind == "word":
            word = resolve(child.term)
            return [word, Term("atom", word.name), Term("number", word.name)]
        if tree := self._tree(child.term):
            return [resolve(tree)]
        others = [(at, term) for at, term in _places(child.term) if at not in self._probabilities]
        return [resolve(term) for place, term in others if place not in self._depths]


def _places(*calls: Term) -> Iterator[tuple[Place, Term]]:
    for call in calls:
        predicate = call.predicate
        for position, argument in enumerate(call.arguments):
            yield (predicate, position), argument


def _listed_with_fractions(rule: DcgRule) -> Iterator[Term]:
    """The P of `member(W-P, [a-0.2, b-0.8])`."""
    for goal in rule.terms("lookup"):
        if goal.predicate in MEMBER:
            wanted, items = goal.arguments
            for item in items.arguments:
                pairs = zip(wanted.arguments, item.arguments, strict=False)
                yield from (variable for variable, value in pairs if value.is_float)


def _arguments_at(places: set[Place], *calls: Term) -> list[Term]:
    return [term for place, term in _places(*calls) if place in places]


def _spread(places: set[Place], links: list[tuple[Place, Place]]) -> set[Place]:
    onward: dict[Place, list[Place]] = {}
    for source, target in links:
        onward.setdefault(source, []).append(target)
    pending = list(places)
    for place in pending:  # grows as it is read
        pending += onward.pop(place, [])
    return set(pending)


def _depth(pattern: Term, of_variables: Mapping[Term, int]) -> int:
    """How many levels of a term decide whether it unifies with the pattern."""
    if pattern.kind == "variable":
        return of_variables.get(pattern, 0)
    return 1 + max((_depth(each, of_variables) for each in pattern.arguments), default=0)


def _matches_a_pattern(test: Term) -> bool:
    """Whether it is like `NP = np(_, _)`, with only blanks on the right."""
    if test.predicate != ("=", 2) or test.arguments[0].kind != "variable":
        return False
    return all(each.name.startswith(f"{LOCAL}_ ") for each in test.arguments[1].variables())


def _label_and_children(term: Term) -> tuple[str, Row] | None:
    """Of `np(D, N)`, `[np, [D, N]]` or `[np, D, N]`; `[rel, [0]]` has no children."""
    if term.kind == "compound":
        return term.name, term.arguments
    if not term.arguments or term.arguments[0].kind not in ("atom", "compound"):
        return None
    label, *children = term.arguments
    if len(children) != 1 or children[0].kind != "list":
        return label.name, tuple(children)
    inside = children[0].arguments
    return label.name, () if inside == (Term("number", "0"),) else inside
