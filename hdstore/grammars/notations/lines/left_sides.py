"""Finds the rules in a grammar that has one to a line, and parts each at its arrow."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from hdstore.errors import InputError
from hdstore.grammars.notations import spelling
from hdstore.grammars.notations.draft import Draft
from hdstore.grammars.notations.lines.weights import BRACKETED, NUMBER

ARROW = rf"(?:-{{1,3}}>|={{1,2}}>|::=|{spelling.TYPESET_ARROW}|[⇒⟹]|(?<!\S)[®à](?=\s|$))"

_BEFORE_LABEL = (
    r"(?:[-*•·▪◦–\uf0a7\uf0b7]\s++)??"  # a bullet
    r"(?:(?:\d{1,4}[a-z]?[.)]|[rR]\d{1,4}[.):]|\([rR]\d{1,4}\))\s++)?"  # a rule's number
    rf"(?:(?P<weight>{BRACKETED}|{NUMBER})(?:\s*+[:;]\s*+|\s++))??"
)
# A long run of characters is no label, and to try it as one would take quadratic time.
_RULE = re.compile(rf"{_BEFORE_LABEL}(?!-+>)(?P<lhs>\S{{1,60000}}?)\s*+{ARROW}(?P<right>.*)")
_GOES_ON = re.compile(rf"{ARROW}(?P<right>.*)")
_COLUMNS = (
    re.compile(rf"(?P<weight>{NUMBER})\s++(?P<lhs>\S++)(?P<right>.*)"),
    re.compile(r"(?P<weight>)(?P<lhs>\S++) *+\t(?P<right>.*)"),
)
_START = re.compile(r"%\s*+start\s++(\S++)\s*+(?:#.*)?|(\S++)\s++;\s*+1(?:\.0*)?")
_SHAPE = re.compile(r"#shape \[([^\]]*)\](.*)")
_COMMENT = re.compile(r"#|//|```|%(?!\w)")
_HEADING = re.compile(r"(?i)[^\W\d][\w ]{0,60}:|(?:\w+ )?(?:grammar|lexicon|rules|vocabulary)")
# Inside straight quotes and in a `#shape` comment, every character is meant.
_TYPESET = re.compile(
    r"""('[^' \t\n]*+'|"[^" \t\n]*+"|#shape .*)|([\v\x85\u2028\u2029])"""
    rf"|[‘’′“”„‚\u2011{spelling.INVISIBLE}]"
)


@dataclass(slots=True)
class RuleLine:
    number: int
    lhs: str
    right: str
    weight: str | None = None  # what stands before the label
    has_arrow: bool = True
    shapes: list[tuple[float, str]] = field(default_factory=list)  # from `#shape` comments


def read_lines(text: str, draft: Draft) -> tuple[list[RuleLine], tuple[int, str] | None]:
    """The rules, and the line and label of any `%start`."""
    lines = list(_joined_lines(_TYPESET.sub(_as_typed, text)))
    has_arrows = any(_RULE.fullmatch(line) for _, line in lines if not _COMMENT.match(line))
    rules: list[RuleLine] = []
    shapes: list[tuple[float, str]] = []
    start = None
    for number, line in lines:
        with draft.at_line(number):
            if shape := _SHAPE.fullmatch(line):
                shapes.append((spelling.read_weight(shape[1]), shape[2].strip()))
            elif not line.startswith("#") and (named := _START.fullmatch(line)):
                if start and start[1] != (named[1] or named[2]):
                    raise InputError(f"the start symbol is already {start[1]}; keep one %start")
                start = number, named[1] or named[2]
            elif _COMMENT.match(line) and not (line[0] == "/" and _RULE.fullmatch(line)):
                continue
            elif line.startswith("%"):
                raise InputError("the only directive is %start LABEL; a comment starts with #")
            elif rule := _rule(number, line, rules[-1] if rules else None, has_arrows):
                rule.shapes, shapes = shapes, []
                rules.append(rule)
            elif _HEADING.fullmatch(line):
                draft.notice(f"{line!r} is passed over as a heading", number)
            elif rules and rules[-1].right.endswith("|"):
                rules[-1].right += f" {line}"
            else:
                raise InputError(f"{line[:40]!r} is not a rule such as S -> NP VP [1.0]")
    return rules, start


def _rule(number: int, line: str, last: RuleLine | None, has_arrows: bool) -> RuleLine | None:
    if last and line.startswith("|"):
        return RuleLine(number, last.lhs, line[1:])
    for pattern in (_RULE,) if has_arrows else _COLUMNS:
        if found := pattern.fullmatch(line):
            return RuleLine(
                number, found["lhs"], found["right"], found["weight"] or None, has_arrows
            )
    if last and (more := _GOES_ON.fullmatch(line)):
        return RuleLine(number, last.lhs, more["right"])
    return None


def _as_typed(found: re.Match[str]) -> str:
    """Undoes a word processor's curly quotes, line breaks and hyphenation."""
    if found[0] in spelling.INVISIBLE:
        return ""
    return found[1] or ("\n" if found[2] else spelling.straightened(found[0]))


def _joined_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something, with those that end in a backslash joined to the next."""
    pieces: list[str] = []
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line = line.strip()
        if line.endswith("\\") and not line.startswith("#"):
            pieces.append(line[:-1])
            continue
        if joined := " ".join([*pieces, line]).strip():
            yield number - len(pieces), joined
        pieces = []
