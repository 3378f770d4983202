"""Two rewritings that the head-dependency DCG needs: of its top clause, and of its long rules."""

from collections.abc import Callable, Container, Iterator
from math import prod

from hdstore.grammars.notations.prolog.program import Predicate, Program
from hdstore.grammars.notations.prolog.rules import DcgRule, Step, occurrences
from hdstore.grammars.notations.prolog.terms import Term

# With more combinations of dependents than this, a rule is not written out for each of them.
MAX_COMBINATIONS = 1_000


def top_rule(
    line: int, helper: Term, nonterminals: Container[Predicate], program: Program
) -> DcgRule | None:
    """The rule that a helper amounts to, if it weighs a whole parse by facts:

    parse(Words, T, P) :- phrase(s(P1, H, T), Words), ptop(H, Top), P is Top * P1.
    """
    head, body = helper.arguments
    steps: list[Step] = []
    for goal in body.operands(","):
        if call := _parsed_with(goal, nonterminals):
            steps.append(Step("call", call))
        elif program.has_facts(goal.predicate):
            steps.append(Step("lookup", goal))
        elif goal.predicate == ("is", 2):
            steps.append(Step("compute", goal))
        else:
            break  # what follows the product can only print it
    rule = DcgRule(line, head, tuple(steps), hidden=True)
    if len(rule.calls) != 1 or not rule.terms("lookup") or steps[-1].kind != "compute":
        return None
    return rule._replace(head=Term("compound", head.name, steps[-1].term.arguments[:1]))


def _parsed_with(goal: Term, nonterminals: Container[Predicate]) -> Term | None:
    """The nonterminal of `phrase(s(T), Words)` or of `s(T, Words, [])`."""
    if goal.predicate in (("phrase", 2), ("phrase", 3)):
        call = goal.arguments[0]
    elif len(goal.arguments) >= 2 and goal.arguments[-1] == Term("list", ""):
        call = goal._replace(arguments=goal.arguments[:-2])
    else:
        return None
    return call if call.predicate in nonterminals else None


def folded(rule: DcgRule, number: int, count_facts: Callable[[Term], int]) -> Iterator[DcgRule]:
    """The rule, and perhaps one for each dependent, which takes its lookup out of the rule.

    The grammar then grows with the sum of the tables, and not with their product. This is the
    folding of Eisner and Blatz (2007). `number` keeps the new nonterminals apart.
    """
    computed = rule.terms("compute")
    if len(computed) != 1 or len(rule.terms("lookup")) < 2:
        yield rule
        return
    result, value = computed[0].arguments
    factors = value.operands("*")
    pairs = _dependents(rule, factors)
    lookups = (rule.steps[lookup].term for _, lookup in pairs)
    if len(pairs) < 2 or prod(map(count_facts, lookups)) <= MAX_COMBINATIONS:
        yield rule
        return
    steps = dict(enumerate(rule.steps))
    everywhere = occurrences([rule.head, *(step.term for step in rule.steps)])
    helpers = []
    for call, lookup in pairs:
        child, fact = steps[call], steps.pop(lookup)
        below, weight = (
            next(each for each in step.term.arguments if each in factors) for step in (child, fact)
        )
        own = occurrences([child.term, fact.term])
        shared = [v for v in own if own[v] < everywhere[v] and v not in (below, weight)]
        name, total = f"{child.term.name} {number} {call}", Term("variable", " total")
        body = child, fact, _product(total, [weight, below])
        helpers.append(DcgRule(rule.line, Term("compound", name, (total, *shared)), body, True))
        steps[call] = Step("call", Term("compound", name, (below, *shared)))
        factors.remove(weight)
    kept = [step for step in steps.values() if step.kind != "compute"]
    yield rule._replace(steps=(*kept, _product(result, factors)))
    yield from helpers


def _dependents(rule: DcgRule, factors: list[Term]) -> list[tuple[int, int]]:
    """Each call and lookup that have a variable to themselves, and a factor of the product each."""
    everywhere = occurrences([rule.head, *(step.term for step in rule.steps)])
    plain = {each for each in factors if everywhere[each] == 2}
    holder: dict[Term, int] = {}
    pairs: dict[int, int] = {}
    for kind in "call", "lookup":
        for at, step in enumerate(rule.steps):
            arguments = step.term.arguments
            if step.kind == kind and sum(each in plain for each in arguments) == 1:
                private = [each for each in arguments if everywhere[each] == 2]
                calls = [holder[each] for each in private if each in holder]
                if kind == "call":
                    holder.update(dict.fromkeys(private, at))
                elif calls:
                    pairs.setdefault(calls[0], at)
    return list(pairs.items())


def _product(result: Term, factors: list[Term]) -> Step:
    return Step("compute", Term("compound", "is", (result, Term("compound", "*", tuple(factors)))))
