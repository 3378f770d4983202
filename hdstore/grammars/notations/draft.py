"""The rules of a file as they are read, and the checks that make them a Grammar."""

from collections.abc import Iterator
from contextlib import contextmanager

from hdstore.errors import InputError
from hdstore.grammars.brackets import gives_one_tree
from hdstore.grammars.grammar import Grammar, Production, merged
from hdstore.grammars.shapes import Shape
from hdstore.parser.rules import Symbol

MAX_RULES = 2_000_000
_MAX_NOTICES = 20


class Draft:
    """A reader adds rules inside `at_line`, which gives any InputError its place."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.notices: list[str] = []
        self._line: int | None = None
        self._start: tuple[str, int | None] | None = None
        self._weighted: bool | None = None
        self._productions: list[Production] = []
        self._lines: list[int | None] = []

    @contextmanager
    def at_line(self, line: int | None) -> Iterator[None]:
        self._line = line
        try:
            yield
        except InputError as error:
            raise InputError(error.problem, self.source, error.line or line) from None

    def notice(self, message: str, line: int | None = None) -> None:
        if len(self.notices) < _MAX_NOTICES:
            self.notices.append(f"{self.source}{f':{line}' if line else ''}: {message}")
        elif len(self.notices) == _MAX_NOTICES:
            self.notices.append(f"{self.source}: further notices about its lines are left out")

    def set_start(self, label: str) -> None:
        self._start = label, self._line

    def add(
        self, lhs: str, rhs: tuple[Symbol, ...], p: float | None, shape: Shape | None = None
    ) -> None:
        production = Production(lhs, rhs, 1.0 if p is None else p)
        if self._weighted is None:
            self._weighted = p is not None
        if self._weighted != (p is not None):
            has, earlier = ("no", "one") if p is None else ("a", "none")
            raise InputError(
                f"{production} has {has} probability, but the rules before it have {earlier}; "
                "give one to every rule or to none"
            )
        if len(self._productions) == MAX_RULES:
            raise InputError(f"there are more rules than the limit of {MAX_RULES:,}")
        self._productions.append(production if shape is None else production.with_shape(shape))
        self._lines.append(self._line)

    def finish(self, start: str | None, normalize: bool) -> Grammar:
        """Without probabilities, each label's rules are equally likely."""
        if not self._productions:
            raise InputError("no rules found; a rule looks like S -> NP VP", self.source)
        for production, line in zip(self._productions, self._lines, strict=True):
            if production.p > 1 and not normalize:
                problem = f"{production} has probability {production.p:g}, which is above 1"
                raise InputError(
                    f"{problem}; if it is a count, pass --normalize", self.source, line
                )
        productions = merged(self._productions)
        if len(productions) < len(self._productions):
            self._note_repeats()
        if not self._weighted:
            productions = tuple(production._replace(p=1.0) for production in productions)

        start, line = (start, None) if start else self._start or (productions[0].lhs, None)
        grammar = Grammar(start, productions)
        with self.at_line(line):
            if start not in grammar.by_lhs:
                raise InputError(f"the start symbol {start} has no rules; name a label that has")
            if not gives_one_tree(grammar, start):
                raise InputError(f"{start} does not stand for one tree; name another start symbol")
        return grammar.normalized() if normalize or not self._weighted else grammar

    def _note_repeats(self) -> None:
        seen = set()
        for production, line in zip(self._productions, self._lines, strict=True):
            if (rule := production._replace(p=0.0)) in seen:
                outcome = "their probabilities are added" if self._weighted else "it counts once"
                self.notice(f"{rule} is repeated; {outcome}", line)
                return
            seen.add(rule)
