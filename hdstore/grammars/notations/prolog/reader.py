"""From a Prolog DCG (Pereira and Warren 1980) to a context-free grammar.

A label is a nonterminal with the feature values that one of its derivations leaves it with, as in
`np<sg>`, or `det<_>` where any value will do. A head word is a feature like any other. So each of
Prolog's proofs is exactly one derivation here.
"""

from collections.abc import Sequence
from functools import cache

from hdstore.errors import InputError
from hdstore.grammars.grammar import Names, plain
from hdstore.grammars.notations.draft import Draft
from hdstore.grammars.notations.prolog.grounding import Category, Grounding
from hdstore.grammars.notations.prolog.program import Program
from hdstore.grammars.notations.prolog.resolution import Solver
from hdstore.grammars.notations.prolog.rewriting import top_rule
from hdstore.grammars.notations.prolog.rules import DcgRule, rules_of
from hdstore.grammars.notations.prolog.terms import Term
from hdstore.grammars.notations.spelling import read_label
from hdstore.grammars.shapes import HOLE, bracket
from hdstore.parser.rules import Word

# The work that an import may take grows with the length of its file, between these limits.
BASE_STEPS = 4_000_000
STEPS_PER_CHARACTER = 20
MAX_STEPS = 200_000_000


def read_dcg(text: str, source: str, start: str | None = None) -> Draft:
    draft = Draft(source)
    program = Program(text, draft)
    if not program.rules:
        raise InputError("no rules found; a Prolog rule looks like s --> np, vp.", source)
    solver = Solver(min(BASE_STEPS + STEPS_PER_CHARACTER * len(text), MAX_STEPS))
    rules, first = _rules_and_start(program, solver, draft, start)
    grounding = Grounding(rules, program, solver, draft)
    names = Names()
    label = cache(lambda category: names.fresh(_label(category)))

    roots: dict[str, None] = {}
    unshaped: dict[int, int] = {}
    for number, (rule, uses) in enumerate(zip(grounding.rules, grounding.uses(), strict=True)):
        with draft.at_line(rule.line):
            for lhs, rhs, p, shape in uses:
                if shape is None:
                    unshaped[number] = rule.line
                    shape = bracket(rule.head.name, len(rhs))
                parent = label(lhs)
                if rule.head.predicate == first.head.predicate:
                    roots[parent] = None
                children = (each if isinstance(each, Word) else label(each) for each in rhs)
                draft.add(parent, tuple(children), p, shape)

    with draft.at_line(first.line):
        if not roots:
            raise InputError(
                f"the features and facts of {first.head.name} never agree, so nothing parses"
            )
        root = next(iter(roots)) if len(roots) == 1 else names.fresh(first.head.name)
        for each in roots if len(roots) > 1 else ():
            draft.add(root, (each,), 1.0 if grounding.roles.weighted else None, (HOLE,))
        draft.set_start(root)
    if unshaped:
        draft.notice(
            "the tree argument does not hold each child in order, so such rules "
            f"({len(unshaped)} in all) put their own label over their children",
            min(unshaped.values()),
        )
    program.note_unused()
    return draft


def _rules_and_start(
    program: Program, solver: Solver, draft: Draft, start: str | None
) -> tuple[list[DcgRule], DcgRule]:
    """All the rules, and one of the start symbol's."""
    rules: list[DcgRule] = []
    for line, clause in program.rules:
        with draft.at_line(line):
            rules += rules_of(line, clause, solver)
    defined = {rule.head.predicate for rule in rules}
    for nonterminal, line in {rule.head.predicate: rule.line for rule in rules[::-1]}.items():
        with draft.at_line(line):
            program.require_only_rules(nonterminal)
    for rule in rules:
        with draft.at_line(rule.line):
            for name, arity in (call.predicate for call in rule.calls):
                if (name, arity) not in defined:
                    remedy = "check its arguments, or for a word write it in square brackets"
                    raise InputError(f"there is no rule for {name}//{arity}; {remedy}")

    for line, helper in program.helpers:
        top = top_rule(line, helper, defined, program)
        if top and start in (None, top.head.name) and top.head.predicate not in defined:
            with draft.at_line(line):
                read_label(top.head.name)
            program.mark_used(helper.arguments[0].predicate)
            draft.notice(f"{top.head.name} weighs each parse by facts, so it is the start", line)
            return [top, *rules], top
    named = [rule for rule in rules if start in (None, rule.head.name)]
    if not named:
        problem = f"the start symbol {start} has no rules; name a label that has"
        raise InputError(problem if start else "every rule's braces fail; mend them", draft.source)
    return rules, named[0] if start else _first(rules)


def _first(rules: Sequence[DcgRule]) -> DcgRule:
    """The first rule, unless one that nothing calls stands over it to look up its head word."""
    called = {call.predicate for rule in rules for call in rule.calls}
    for rule in rules:
        below = [child.term.predicate for child in rule.children]
        weighs = rule.terms("lookup") and below == [rules[0].head.predicate]
        if weighs and rule.head.predicate not in called:
            return rule
    return rules[0]


def _label(category: Category) -> str:
    (name, _), values = category
    features = plain("-".join(map(_text, values)))
    if " " in name:  # a dependent that was folded out of its rule
        return f"{name.split()[0]}^{features}"
    return f"{name}<{features}>" if values else name


def _text(value: Term) -> str:
    if value.kind == "variable":
        return "_"
    return "-".join([value.name, *map(_text, value.arguments)])
