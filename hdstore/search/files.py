"""Files of macros and of named patterns. Each line is a name, a tab or spaces, and its text."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

import regex

from hdstore.errors import InputError
from hdstore.limits import MAX_LINE_CHARACTERS
from hdstore.text.decoding import read_unicode
from hdstore.text.files import PathLike, display_name

Definitions = PathLike | Mapping[str, str]

_LINE = re.compile(r"([^\t]+?) *\t\s*(\S.*)|(\S+?)(?::| +=(?= ))? +(\S.*)")


class Definition(NamedTuple):
    name: str
    text: str
    source: str | None = None
    line: int | None = None

    def error(self, problem: str) -> InputError:
        return InputError(problem if self.source else f"{self.name}: {problem}", *self[2:])


def read_definitions(given: Definitions) -> list[Definition]:
    if isinstance(given, Mapping):
        return [Definition(*item) for item in given.items()]
    source, definitions = display_name(given), list[Definition]()
    for number, line in _lines(read_unicode(given)):
        if line[0].isspace() and definitions:
            definitions[-1] = definitions[-1]._replace(
                text=f"{definitions[-1].text} {line.strip()}"
            )
        elif found := _LINE.fullmatch(line.strip()):
            name, text = filter(None, found.groups())
            definitions.append(Definition(name, text, source, number))
        else:
            raise InputError("expected a name, a tab and then its text", source, number)
    return definitions


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not line.lstrip().startswith("#"):
            yield number, line


def expand(pattern: str, macros: list[Definition]) -> str:
    """As Tregex does: each name is a regex, replaced in turn, and `$1` is its first group."""
    for macro in macros:
        try:
            name = regex.compile(macro.name)
        except regex.error as error:
            raise macro.error(f"the macro's name is a bad regular expression: {error}") from None
        pattern = name.sub(partial(_replacement, macro.text), pattern)
        if len(pattern) > MAX_LINE_CHARACTERS:
            raise macro.error(f"this macro makes the pattern over {MAX_LINE_CHARACTERS:,} long")
    return pattern


def _replacement(text: str, found: "regex.Match[str]") -> str:
    def filled(mark: re.Match[str]) -> str:
        if mark[1]:
            return mark[1]
        return found[int(mark[2])] or "" if int(mark[2]) <= found.re.groups else mark[0]

    return re.sub(r"\\([\\$])|\$([0-9])", filled, text)
