"""What each argument of a DCG's nonterminals is for: a probability, a feature or the tree."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hdstore.errors import InputError
from hdstore.grammars.notations import spelling
from hdstore.grammars.notations.dcg_rules import PRODUCT, Call, DcgRule, Nonterminal
from hdstore.grammars.notations.prolog_terms import Term
from hdstore.grammars.shapes import CLOSE, HOLE, Shape, bracket
from hdstore.parser.rules import Word

Place = tuple[Nonterminal, int]  # an argument of a nonterminal, from 0


def _places(*calls: Call) -> Iterator[tuple[Place, Term]]:
    for call in calls:
        for position, argument in enumerate(call.arguments):
            yield (call.nonterminal, position), argument


def _is_structure(term: Term) -> bool:
    return term.kind in ("compound", "list")


class Roles:
    """Roles follow from use, and pass from a rule's head to its body along shared variables."""

    def __init__(self, rules: Sequence[DcgRule]) -> None:
        passed: list[tuple[Place, Place]] = []
        probabilities: set[Place] = set()
        features: set[Place] = set()
        trees: set[Place] = set()
        for rule in rules:
            computed = set(rule.goal.variables() if rule.goal else ())
            in_body = list(_places(*rule.calls))
            uses = Counter(argument for _, argument in in_body)
            for place, argument in _places(rule.head):
                if argument in computed or argument.is_float:
                    probabilities.add(place)
                if _is_structure(argument):
                    trees.add(place)
                if argument.kind == "variable":
                    passed += [(place, below) for below, term in in_body if term == argument]
            for place, argument in in_body:
                if argument in computed:
                    probabilities.add(place)
                elif argument.kind != "variable" or uses[argument] > 1:
                    features.add(place)  # it can stop a rule from applying
        upward = [(below, above) for above, below in passed]
        self._probabilities = _spread(probabilities, passed + upward)
        self._features = _spread(features, passed)
        self._trees = _spread(trees, upward)
        self.weighted = bool(probabilities)

    def features(self, call: Call) -> tuple[Term, ...]:
        found = _arguments_at(self._features, call)
        if any(map(_is_structure, found)):
            raise InputError(
                f"an argument of {call.name} that must agree is a structure; only atoms and "
                "numbers can agree, so give each feature an argument of its own"
            )
        return tuple(found)

    def probability(self, rule: DcgRule) -> float | None:
        """The constant by which the rule multiplies its children's probabilities."""
        own = _arguments_at(self._probabilities, rule.head)
        children = [
            term for call in rule.calls for term in _arguments_at(self._probabilities, call)
        ]
        result, factors = own, own
        if rule.goal:
            result, factors = list(rule.goal.arguments[:1]), list(rule.goal.arguments[1:])
        constant, variables = _product(factors)
        distinct = {term for term in children if term.kind == "variable"}
        if (
            len(own) > 1
            or result != own
            or (rule.goal and own[0] in children)
            or not sorted(variables) == sorted(children) == sorted(distinct)
        ):
            raise InputError(
                f"the probability of {rule.head.name} must be a constant times that of each child, "
                f"as in {PRODUCT}"
            )
        return constant if self.weighted else None

    def tree(self, call: Call) -> Term | None:
        return next(iter(_arguments_at(self._trees, call)), None)

    def shape(self, rule: DcgRule) -> Shape | None:
        """What the rule's tree argument builds; None if it drops or reorders the children."""
        tree = self.tree(rule.head)
        children = [self._stand_ins(child) for child in reversed(rule.body)]
        if tree is None or (not _is_structure(tree) and (len(children) != 1 or not rule.calls)):
            return bracket(rule.head.name, len(rule.body))
        tokens = []
        pending: list[Term | None] = [tree]
        while pending:
            term = pending.pop()
            if term is None:
                tokens.append(CLOSE)
            elif _is_structure(term):
                node = _label_and_children(term)
                if node is None:
                    return None
                tokens.append(f"({spelling.read_label(node[0])}")
                pending += [None, *reversed(node[1])]
            elif children and term in children[-1]:
                tokens.append(HOLE)
                children.pop()
        return None if children else tuple(tokens)

    def _stand_ins(self, child: Call | Word) -> list[Term]:
        """The terms that may stand for a child in its parent's tree."""
        if isinstance(child, Word):
            return [Term("atom", child.text), Term("number", child.text)]
        if tree := self.tree(child):
            return [tree]
        return [
            term
            for place, term in _places(child)
            if place not in self._features and place not in self._probabilities
        ]


def _arguments_at(places: set[Place], call: Call) -> list[Term]:
    return [term for place, term in _places(call) if place in places]


def _spread(places: set[Place], links: list[tuple[Place, Place]]) -> set[Place]:
    onward: dict[Place, list[Place]] = {}
    for source, target in links:
        onward.setdefault(source, []).append(target)
    pending = list(places)
    for place in pending:  # grows as it is read
        pending += onward.pop(place, [])
    return set(pending)


def _product(factors: list[Term]) -> tuple[float, list[Term]]:
    """The constant part of a product, and its other factors."""
    constant, others = 1.0, []
    pending = list(factors)
    while pending:
        term = pending.pop()
        divisor = term.arguments[-1] if term.is_operator("/") and len(term.arguments) == 2 else None
        if term.kind == "number":
            constant *= spelling.read_weight(term.name)
        elif term.is_operator("*"):
            pending += term.arguments
        elif divisor and divisor.kind == "number" and spelling.read_weight(divisor.name):
            constant /= spelling.read_weight(divisor.name)
            pending.append(term.arguments[0])
        else:
            others.append(term)
    return spelling.read_weight(repr(constant)), others


def _label_and_children(term: Term) -> tuple[str, tuple[Term, ...]] | None:
    """Of `np(D, N)`, `[np, [D, N]]` or `[np, D, N]`; `[rel, [0]]` has no children."""
    if term.kind == "compound":
        return term.name, term.arguments
    if not term.arguments or term.arguments[0].kind != "atom":
        return None
    label, *children = term.arguments
    if len(children) != 1 or children[0].kind != "list":
        return label.name, tuple(children)
    inside = children[0].arguments
    return label.name, () if inside == (Term("number", "0"),) else inside
