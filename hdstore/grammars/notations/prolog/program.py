"""Sorts a Prolog file's clauses into grammar rules, facts, and what the grammar does not use."""

from collections import defaultdict

from hdstore.errors import InputError
from hdstore.grammars.checking import listed
from hdstore.grammars.notations.draft import Draft
from hdstore.grammars.notations.prolog.terms import CONS, BrokenClause, Term, read_clauses

Predicate = tuple[str, int]  # a name and an arity

_DECLARATIONS = ("table", "dynamic", "discontiguous", "encoding", "module", "use_module")


class Program:
    """Nothing in it is run: facts are looked up, and helpers (clauses with a body) passed over."""

    def __init__(self, text: str, draft: Draft) -> None:
        self.rules: list[tuple[int, Term]] = []
        self.helpers: list[tuple[int, Term]] = []
        self._draft = draft
        self._facts: dict[Predicate, list[tuple[Term, ...]]] = {}
        self._helper_lines: dict[Predicate, int] = {}
        self._broken: defaultdict[str, list[InputError]] = defaultdict(list)
        self._unused: dict[Predicate | int, str] = {}  # by predicate, or else by line
        with draft.at_line(None):
            for line, clause in read_clauses(text):
                self._add(line, clause)

    def _add(self, line: int, clause: Term | BrokenClause) -> None:
        if isinstance(clause, BrokenClause):
            if clause.has_arrow:
                raise clause.error
            for name in clause.names:  # in any case, as a word processor capitalizes a line
                self._broken[name.strip("'").lower()].append(clause.error)
            self._draft.notice(
                f"a clause that no rule calls is passed over, though {clause.error.problem}",
                clause.error.line,
            )
        elif clause.predicate == ("-->", 2):
            self.rules.append((line, clause))
        elif clause.predicate in ((":-", 1), ("?-", 1)):
            self._add_directive(line, clause.arguments[0])
        else:
            head = clause.arguments[0] if clause.predicate == (":-", 2) else clause
            if head is not clause:
                self.helpers.append((line, clause))
                self._helper_lines.setdefault(head.predicate, line)
            elif clause.is_operator("->", ",", ";", "|"):
                raise InputError("this is neither a fact nor a rule with -->; mend it", line=line)
            else:
                self._facts.setdefault(head.predicate, []).append(head.arguments)
            self._unused.setdefault(head.predicate, f"{_text(head.predicate)} (line {line})")

    def _add_directive(self, line: int, goal: Term) -> None:
        if not goal.is_operator(*_DECLARATIONS):
            self._unused[line] = f"a directive (line {line})"
        elif goal.name == "dynamic":  # such a table may have no rows
            for declared in goal.arguments[0].operands(","):
                if declared.predicate == ("/", 2):
                    name, arity = (each.name for each in declared.arguments)
                    if arity.isdecimal() and len(arity) < 4:
                        self._facts.setdefault((name, int(arity)), [])

    def has_facts(self, predicate: Predicate) -> bool:
        return predicate in self._facts

    def facts(self, predicate: Predicate) -> list[tuple[Term, ...]]:
        """The rows of a table that a rule looks in, which must hold nothing but sound facts."""
        for error in self._broken.get(predicate[0].lower(), []):
            raise error
        if line := self._helper_lines.get(predicate):
            raise InputError(
                f"{_text(predicate)} has a clause with a body on line {line}, and code is never "
                "run; list its answers as facts, or move its goals into the braces"
            )
        if predicate not in self._facts:
            raise InputError(
                f"there are no facts for {_text(predicate)}, and code is never run; braces may "
                "only look facts up, unify, compare, and compute the rule's probability"
            )
        self.mark_used(predicate)
        return self._facts[predicate]

    def mark_used(self, predicate: Predicate) -> None:
        self._unused.pop(predicate, None)

    def require_only_rules(self, nonterminal: Predicate) -> None:
        """Prolog would add a clause with two more arguments to the nonterminal's rules."""
        name, arity = nonterminal
        same = name, arity + 2
        # A fact such as det(the, sg) matches no list of words, so it adds nothing to det//0.
        inputs = (row[-2] for row in self._facts.get(same, []))
        if same in self._helper_lines or any(t.kind == "list" or t.name == CONS for t in inputs):
            raise InputError(f"{self._unused[same]} adds to the rules of {name}; write it with -->")

    def note_unused(self) -> None:
        if self._unused:
            unused = listed(list(self._unused.values()))
            self._draft.notice(f"passed over what no rule calls: {unused}")


def _text(predicate: Predicate) -> str:
    return f"{predicate[0][:40]}/{predicate[1]}"
