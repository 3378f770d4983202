"""The rules of a DCG as they are written, with alternatives multiplied out."""

from collections.abc import Iterator
from itertools import product
from math import prod
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.grammars.notations import spelling
from hdstore.grammars.notations.draft import Draft
from hdstore.grammars.notations.prolog_terms import Term, read_clauses
from hdstore.parser.rules import Word

MAX_ALTERNATIVES = 10_000
PRODUCT = "{P is 0.5 * P1 * P2}"
_HARMLESS_DIRECTIVES = ("table", "dynamic", "discontiguous", "encoding", "module", "use_module")
_CONTROL = ("!", "\\+", "->", "*->", "-->", ":-", ",", ";", "|", "{}", ":", "=", "is")

Nonterminal = tuple[str, int]  # a name and an arity


class Call(NamedTuple):
    name: str
    arguments: tuple[Term, ...]

    @property
    def nonterminal(self) -> Nonterminal:
        return self.name, len(self.arguments)


class DcgRule(NamedTuple):
    line: int
    head: Call
    body: tuple[Call | Word, ...]
    goal: Term | None  # `Variable is Expression`, from the braces

    @property
    def calls(self) -> list[Call]:
        return [each for each in self.body if isinstance(each, Call)]


def read_rules(text: str, draft: Draft) -> list[DcgRule]:
    rules: list[DcgRule] = []
    with draft.at_line(None):
        clauses = list(read_clauses(text))
    for line, clause in clauses:
        with draft.at_line(line):
            rules += _rules_of(line, clause)
    defined = {rule.head.nonterminal for rule in rules}
    for rule in rules:
        for name, arity in (call.nonterminal for call in rule.calls):
            if (name, arity) not in defined:
                remedy = "check its arguments, or for a word write it in square brackets"
                problem = f"there is no rule for {name}//{arity}; {remedy}"
                raise InputError(problem, draft.source, rule.line)
    return rules


def _rules_of(line: int, clause: Term) -> Iterator[DcgRule]:
    if clause.is_operator(":-") and len(clause.arguments) == 1:
        if not clause.arguments[0].is_operator(*_HARMLESS_DIRECTIVES):
            raise InputError("this directive could change what the rules mean; remove it")
        return
    if not clause.is_operator("-->") or len(clause.arguments) != 2:
        raise InputError("this is not a grammar rule; only rules with --> can be imported")
    head, body = clause.arguments
    if head.is_operator(","):
        raise InputError("pushback is beyond a context-free grammar; keep one name before -->")
    for steps in _alternatives(body):
        goals = [step for step in steps if isinstance(step, Term)]
        if len(goals) > 1 or not all(map(_computes, goals)):
            raise InputError(f"braces may only compute the rule's probability, as in {PRODUCT}")
        symbols = tuple(step for step in steps if not isinstance(step, Term))
        yield DcgRule(line, _call(head), symbols, goals[0] if goals else None)


def _computes(goal: Term) -> bool:
    if not goal.is_operator("is", "=") or len(goal.arguments) != 2:
        return False
    result, value = goal.arguments
    return result.kind == "variable" and (goal.name == "is" or value.is_float)


def _alternatives(body: Term) -> list[list[Call | Word | Term]]:
    if body.kind == "list":
        return [[_word(term) for term in body.arguments]]
    if body.is_operator("{}"):
        inside = body.arguments[0]
        return [list(inside.arguments) if inside.is_operator(",") else [inside]]
    if not body.is_operator(",", ";", "|"):
        return [[_call(body)]]
    parts = [_alternatives(part) for part in body.arguments]
    if body.name != ",":
        return [alternative for part in parts for alternative in part]
    if prod(map(len, parts)) > MAX_ALTERNATIVES:
        raise InputError(f"this rule has over {MAX_ALTERNATIVES:,} alternatives; split it up")
    return [[step for steps in choice for step in steps] for choice in product(*parts)]


def _word(term: Term) -> Word:
    if term.kind == "variable":
        raise InputError(
            f"the word {term.name.split()[0]} is a variable; write a rule for each word, "
            "and quote a word that starts with a capital"
        )
    if term.kind not in ("atom", "number"):
        raise InputError("a word must be an atom or a number, as in [the, 'Times']")
    return spelling.read_word(term.name)


def _call(term: Term) -> Call:
    if term.kind == "variable":
        name = term.name.split()[0]
        raise InputError(f"{name} is a variable; start a label in lower case, or write '{name}'")
    if term.kind not in ("atom", "compound"):
        raise InputError(f"a {term.kind} cannot be a label; write words as in [the, owl]")
    if term.name in _CONTROL or term.is_operator("call"):
        raise InputError(f"{term.name} is beyond a context-free grammar; remove it")
    return Call(spelling.read_label(spelling.unescape(term.name)), term.arguments)
