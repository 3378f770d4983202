"""From a Prolog DCG to a context-free grammar.

Agreement is compiled out from the words upward. A label is a nonterminal with the feature values
that one of its derivations leaves it with, as in `np<sg>`, or `det<_>` where any value will do.
So each of Prolog's proofs is exactly one derivation here.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hdstore.errors import InputError
from hdstore.grammars.grammar import Names
from hdstore.grammars.notations.dcg_arguments import Roles
from hdstore.grammars.notations.dcg_rules import Call, DcgRule, Nonterminal, read_rules
from hdstore.grammars.notations.draft import Draft
from hdstore.grammars.notations.prolog_terms import Term
from hdstore.grammars.shapes import HOLE, bracket
from hdstore.parser.rules import Word

MAX_UNIFICATIONS = 2_000_000

# Feature values, with variables numbered from 0 so that equal patterns are equal tuples.
Values = tuple[Term, ...]
_Bindings = dict[Term, Term]
_Instance = tuple[Values, tuple[Values, ...]]  # those of a rule's head, and of each call


def read_dcg(text: str, source: str, start: str | None = None) -> Draft:
    """The start symbol is `start`, or else the head of the first rule."""
    draft = Draft(source)
    rules = read_rules(text, draft)
    if not rules:
        return draft
    roles = Roles(rules)
    instances = _Grounding(rules, roles, draft).instances()
    first = next((rule for rule in rules if start in (None, rule.head.name)), None)
    if first is None:
        raise InputError(f"the start symbol {start} has no rules; name a label that has", source)

    labels: dict[tuple[Nonterminal, Values], str] = {}
    names = Names()

    def label(call: Call, values: Values) -> str:
        if (call.nonterminal, values) not in labels:
            labels[call.nonterminal, values] = names.fresh(call.name + _suffix(values))
        return labels[call.nonterminal, values]

    roots: dict[str, None] = {}
    unshaped = []
    for rule, found in zip(rules, instances, strict=True):
        with draft.at_line(rule.line):
            p, shape = roles.probability(rule), roles.shape(rule)
            if shape is None:
                unshaped.append(rule.line)
                shape = bracket(rule.head.name, len(rule.body))
            for head, children in found:
                lhs, values = label(rule.head, head), iter(children)
                rhs = [s if isinstance(s, Word) else label(s, next(values)) for s in rule.body]
                draft.add(lhs, tuple(rhs), p, shape)
                if rule.head.nonterminal == first.head.nonterminal:
                    roots[lhs] = None

    with draft.at_line(first.line):
        if not roots:
            raise InputError(f"the features of {first.head.name} never agree, so nothing parses")
        root = next(iter(roots)) if len(roots) == 1 else names.fresh(first.head.name)
        for each in roots if len(roots) > 1 else ():
            draft.add(root, (each,), 1.0 if roles.weighted else None, (HOLE,))
        draft.set_start(root)
    if unshaped:
        draft.notices.append(
            f"{source}:{unshaped[0]}: the tree argument does not hold each child in order, so "
            f"such rules ({len(unshaped)} in all) put their own label over their children"
        )
    return draft


def _suffix(values: Values) -> str:
    parts = ("_" if value.kind == "variable" else value.name for value in values)
    plain = "".join(each for each in "-".join(parts) if each.isalnum() or each in "-_")
    return f"<{plain}>" if values else ""


class _Grounding:
    def __init__(self, rules: Sequence[DcgRule], roles: Roles, draft: Draft) -> None:
        self._rules = rules
        self._draft = draft
        self._spent = 0
        self._features: list[list[Values]] = []
        self._known: defaultdict[Nonterminal, dict[Values, None]] = defaultdict(dict)
        self._users: defaultdict[Nonterminal, dict[int, None]] = defaultdict(dict)
        for number, rule in enumerate(rules):
            with draft.at_line(rule.line):
                self._features.append([roles.features(call) for call in (rule.head, *rule.calls)])
            if not self._features[-1][0]:
                self._known[rule.head.nonterminal][()] = None
            for call in rule.calls:
                self._users[call.nonterminal][number] = None

    def instances(self) -> list[list[_Instance]]:
        """For each rule, every choice of its children's values that unifies."""
        found: list[list[_Instance]] = [[] for _ in self._rules]
        stale = dict.fromkeys(range(len(self._rules)))
        while stale:
            current, stale = stale, {}
            for number in current:
                rule = self._rules[number]
                with self._draft.at_line(rule.line):
                    found[number] = list(self._instances_of(rule, *self._features[number]))
                known = self._known[rule.head.nonterminal]
                if fresh := {head: None for head, _ in found[number] if head not in known}:
                    known.update(fresh)
                    stale.update(self._users[rule.head.nonterminal])
        return found

    def _instances_of(self, rule: DcgRule, head: Values, *wanted: Values) -> Iterator[_Instance]:
        partial: list[tuple[_Bindings, tuple[Values, ...]]] = [({}, ())]
        for slot, (call, features) in enumerate(zip(rule.calls, wanted, strict=True)):
            offers = self._known[call.nonterminal]
            self._spent += len(partial) * len(offers) if features else 0
            if self._spent > MAX_UNIFICATIONS:
                raise InputError("the features have too many combinations to compile; use fewer")
            partial = [
                (extended, (*chosen, offer))
                for bindings, chosen in partial
                for offer in offers
                if (extended := _unified(features, offer, slot, bindings)) is not None
            ]
        for bindings, chosen in partial:
            numbered: _Bindings = {}
            values = (_resolved(term, bindings) for term in head)
            yield (
                tuple(
                    numbered.setdefault(value, Term("variable", str(len(numbered))))
                    if value.kind == "variable"
                    else value
                    for value in values
                ),
                chosen,
            )


def _unified(wanted: Values, offer: Values, slot: int, bindings: _Bindings) -> _Bindings | None:
    bindings = dict(bindings)
    for left, right in zip(wanted, offer, strict=True):
        if right.kind == "variable":  # each child has variables of its own
            right = right._replace(name=f"{slot} {right.name}")
        left, right = _resolved(left, bindings), _resolved(right, bindings)
        if left == right:
            continue
        if right.kind == "variable":
            bindings[right] = left
        elif left.kind == "variable":
            bindings[left] = right
        else:
            return None
    return bindings


def _resolved(term: Term, bindings: _Bindings) -> Term:
    while term in bindings:
        term = bindings[term]
    return term
