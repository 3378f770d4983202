"""Reads Prolog's terms: enough of the syntax to read a DCG, or to say why it is refused."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from hdstore.errors import InputError
from hdstore.grammars.notations import spelling

MAX_DEPTH = 60  # of brackets and operators, so that recursing on a term is safe
CONS = "[|]"  # the name of the compound term [Head|Tail]


class Term(NamedTuple):
    """`kind` is atom, variable, number, string, list or compound."""

    kind: str
    name: str
    arguments: tuple["Term", ...] = ()

    def is_operator(self, *names: str) -> bool:
        return self.kind == "compound" and self.name in names

    @property
    def is_float(self) -> bool:
        return self.kind == "number" and not self.name.isdigit()

    @property
    def is_structure(self) -> bool:
        return self.kind in ("compound", "list")

    @property
    def predicate(self) -> tuple[str, int]:
        return self.name, len(self.arguments)

    def operands(self, operator: str) -> list["Term"]:
        """The terms that a run of the operator joins, however it is bracketed."""
        if not self.is_operator(operator):
            return [self]
        return [each for argument in self.arguments for each in argument.operands(operator)]

    def variables(self) -> list["Term"]:
        if self.kind == "variable":
            return [self]
        return [variable for argument in self.arguments for variable in argument.variables()]


class BrokenClause(NamedTuple):
    """What can be told of a clause that cannot be read. It may have run on into others."""

    error: InputError
    has_arrow: bool
    names: list[str]  # its first word, and each that opens a line


class _Token(NamedTuple):
    kind: str
    text: str
    line: int
    opens: bool = False  # whether a round bracket follows at once
    at_margin: bool = False


_TOKEN = re.compile(
    rf"""(?P<layout>[\s{spelling.INVISIBLE}]+|%.*|/\*(?s:.*?)\*/)
      | (?P<unclosed>/\*(?s:.*))
      | (?P<string>"(?:[^"\\\n]|""|\\.)*+"|`[^`\n]*`|“[^“”\n]*”|0'(?:''|\\?.))
      | (?P<number>[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)
      | (?P<name>[^\W\d](?:\w|[^\x00-\xbf\s\u2000-\u2bff\u3000-\u303f\uf0e0])*)
      | (?P<quoted>'(?:[^'\\\n]|''|\\x[0-9a-fA-F]+\\|\\.)*+')
      | (?P<curled>[‘’](?:[^‘’\n]|’’|’(?=\w))*+’)
      | (?P<end>\.(?=[\s{spelling.INVISIBLE}%]|/\*|\Z))
      | (?P<mark>[][(){{}},|])
      | (?P<arrow>{spelling.TYPESET_ARROW})
      | (?P<symbol>-->|[-+*/\\^<>=~:.?@\#&$]+|[!;])
      | (?P<stray>.)""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"''|\\(?:x([0-9a-fA-F]+)\\|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|(.))")

# A run of one of the joining operators becomes a single term, so length adds no depth.
_JOINING = {";": 1100, "|": 1100, ",": 1000, "+": 500, "*": 400}
_INFIX = {
    **_JOINING,
    **dict.fromkeys(("-->", ":-"), 1200),
    **dict.fromkeys(("->", "*->"), 1050),
    **dict.fromkeys(("is", "as", "=", "\\=", "==", "\\==", "=.."), 700),
    **dict.fromkeys(("=:=", "=\\=", "<", ">", "=<", ">=", "@<", "@>", "@=<", "@>="), 700),
    **{"-": 500, "/": 400, "//": 400, "mod": 400, "^": 200, "**": 200, ":": 200},
}
_PREFIX = {
    **{":-": 1200, "?-": 1200, "\\+": 900, "-": 200},
    **dict.fromkeys(("table", "dynamic", "discontiguous", "initialization", "multifile"), 1150),
}
_MAX_UNCLOSED_QUOTES = 100  # each costs a search to the end of its line


def read_clauses(text: str) -> Iterator[tuple[int, Term | BrokenClause]]:
    """Each clause with the line on which it starts. An error has a line, but no source."""
    tokens: list[_Token] = []
    for token in _tokens(text):
        tokens.append(token)
        if token.kind == "end":
            yield tokens[0].line, _clause(tokens)
            tokens = []
    if tokens:
        yield tokens[0].line, _clause(tokens)


def _clause(tokens: list[_Token]) -> Term | BrokenClause:
    try:
        for token in tokens:
            if token.kind == "stray" and token.text in "'\"`":
                raise InputError("a quote is never closed; close it", line=token.line)
            if token.kind == "stray":
                raise InputError(f"{token.text!r} must stand in straight quotes", line=token.line)
        if tokens[-1].kind != "end":
            raise InputError("this clause never ends; add a full stop", line=tokens[0].line)
        return _Parser(tokens).clause()
    except InputError as error:
        names = [token.text for token in tokens if token.at_margin or token is tokens[0]]
        has_arrow = any(token.text == "-->" for token in tokens)
        return BrokenClause(error.with_traceback(None), has_arrow, names)


def _tokens(text: str) -> Iterator[_Token]:
    line, unclosed = 1, 0
    for found in _TOKEN.finditer(text):
        kind, token = found.lastgroup or "", found[0]
        if kind == "unclosed":
            raise InputError("a comment is never closed; close it", line=line)
        unclosed += kind == "stray" and token in "'\"`‘’"
        if unclosed > _MAX_UNCLOSED_QUOTES:
            raise InputError("too many quotes are never closed; close them", line=line)
        if kind == "arrow":
            kind, token = "symbol", "-->"
        elif kind == "curled":
            kind, token = "quoted", spelling.straightened(token)
        if kind != "layout":
            opens, before = text.startswith("(", found.end()), text[found.start() - 1]
            yield _Token(kind, token, line, opens, before == "\n")
        line += token.count("\n")


def _unquoted(token: _Token) -> str:
    def character(escape: re.Match[str]) -> str:
        if escape[0] == "''" or escape[4] in ("\\", "'", '"', "`"):
            return escape[0][1]
        code = int(escape[1] or escape[2] or escape[3] or "0", 16)
        if not 0 < code < 0x110000 or 0xD800 <= code < 0xE000:
            raise InputError(f"{escape[0]} cannot stand in a word or a label", line=token.line)
        return chr(code)

    return _ESCAPE.sub(character, token.text[1:-1])


class _Parser:
    """Operator precedence parsing of one clause, whose last token is its full stop."""

    def __init__(self, tokens: list[_Token]) -> None:
        self._tokens = tokens
        self._position = 0

    @property
    def _next(self) -> _Token:
        return self._tokens[self._position]

    def clause(self) -> Term:
        term = self._term(1200, 0)
        if self._next.kind != "end":
            raise self._unexpected("a comma or a full stop")
        return term

    def _term(self, loosest: int, depth: int, until: tuple[str, ...] = ()) -> Term:
        term = self._operand(depth)
        while (precedence := _INFIX.get(name := self._next.text, loosest + 1)) <= loosest:
            if name in until:
                break
            depth += 1
            operands = [term]
            while (len(operands) == 1 or name in _JOINING) and self._accept(name):
                operands.append(self._term(precedence - 1, depth, until))
            term = Term("compound", name, tuple(operands))
        return term

    def _operand(self, depth: int) -> Term:
        token = self._next
        if depth > MAX_DEPTH:
            raise InputError(f"terms nest deeper than the limit of {MAX_DEPTH}", line=token.line)
        if token.kind == "end" or token.text in ("]", ")", "}", ",", "|"):
            raise self._unexpected("a term")
        self._position += 1
        if token.kind in ("number", "string"):
            return Term(token.kind, token.text)
        if token.kind == "mark":
            return self._bracketed(token.text, depth + 1)
        if token.kind == "name" and (token.text[0] == "_" or token.text[0].isupper()):
            # Each lone underscore is a variable of its own.
            return Term("variable", f"_ {self._position}" if token.text == "_" else token.text)
        name = _unquoted(token) if token.kind == "quoted" else token.text
        if token.opens:
            self._position += 1
            arguments = self._arguments(depth + 1)
            self._expect(")")
            return Term("compound", name, arguments)
        if token.text in _PREFIX and self._begins_term():
            return Term("compound", name, (self._term(_PREFIX[name], depth + 1),))
        return Term("atom", name)

    def _begins_term(self) -> bool:
        return self._next.kind == "name" or self._next.text not in (".", "]", ")", "}", *_INFIX)

    def _bracketed(self, opening: str, depth: int) -> Term:
        if opening == "[":
            return Term("list", "") if self._accept("]") else self._list(depth)
        inside = self._term(1200, depth)
        self._expect(")" if opening == "(" else "}")
        return inside if opening == "(" else Term("compound", "{}", (inside,))

    def _list(self, depth: int) -> Term:
        items = self._arguments(depth)
        term = Term("list", "", items)
        if self._accept("|"):
            term = self._argument(depth + len(items))
            for item in reversed(items):
                term = Term("compound", CONS, (item, term))
        self._expect("]")
        return term

    def _arguments(self, depth: int) -> tuple[Term, ...]:
        arguments = [self._argument(depth)]
        while self._accept(","):
            arguments.append(self._argument(depth))
        return tuple(arguments)

    def _argument(self, depth: int) -> Term:
        """As in SWI-Prolog, it may have any operator: p(np --> [det, n], 0.7)."""
        return self._term(1200, depth, until=(",", "|"))

    def _accept(self, text: str) -> bool:
        found = self._next.text == text
        self._position += found
        return found

    def _expect(self, text: str) -> None:
        if not self._accept(text):
            raise self._unexpected(f"a comma or {text}")

    def _unexpected(self, wanted: str) -> InputError:
        found = "the full stop" if self._next.kind == "end" else repr(self._next.text[:40])
        return InputError(f"{wanted} is missing before {found}", line=self._next.line)
