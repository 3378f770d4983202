"""Reads XML a sentence at a time.

Each sentence's element is cut from the text and parsed alone. So a broken one spoils no other,
documents may be joined, and the parser never sees a DOCTYPE: no entity is fetched or expanded.
"""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from hdstore.errors import InputError
from hdstore.trees.formats.base import Found

_MARKUP_FIRST = re.compile(r"\s*+<")
_BARE_AMPERSAND = re.compile(r"(<!\[CDATA\[(?s:.*?)(?:\]\]>|\Z))|&(?![#\w.:-]++;)")
_UNDEFINED_ENTITY = expat.errors.codes[expat.errors.XML_ERROR_UNDEFINED_ENTITY]


def has_element(text: str, name: str) -> bool:
    return bool(_MARKUP_FIRST.match(text) and re.search(rf"<{name}[\s/>]", text))


def find_elements(text: str, name: str) -> Iterator[Found]:
    marks = re.compile(
        rf"<(?:!--.*?-->|!\[CDATA\[.*?\]\]>|(?P<lost>!--|!\[CDATA\[).*"
        rf"|(?P<end>/{name}\s*+>)|(?P<start>{name}(?=[\s>])(?![^<>]*+(?<=/)>)))",
        re.DOTALL,
    )
    unclosed = f"this <{name}> is never closed; add the </{name}> that is lost"
    line, counted_to = 1, 0
    opened: tuple[int, int] | None = None  # its line and its place in the text
    for mark in marks.finditer(text):
        line += text.count("\n", counted_to, mark.start())
        counted_to = mark.start()
        if mark["lost"]:
            yield Found(line, problem=f"this <{mark['lost']} is never closed; close it")
        elif mark["start"]:
            if opened:
                yield Found(opened[0], problem=unclosed)
            opened = line, mark.start()
        elif mark["end"] and opened:
            yield Found(opened[0], text[opened[1] : mark.end()], last_line=line)
            opened = None
        elif mark["end"]:
            yield Found(
                line, problem=f"this </{name}> closes nothing; add the <{name}> that is lost"
            )
    if opened:
        yield Found(opened[0], problem=unclosed)


def parse_element(original: str) -> Element:
    """Prefixes stay part of names, since they may be declared outside the element."""
    if not re.match(r"<\w", original):
        raise InputError(f"{original[:40]!r} is not an XML element")
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    if "&" in original:
        original = _BARE_AMPERSAND.sub(lambda found: found[1] or "&amp;", original)
    try:
        parser.Parse(original, True)
    except expat.ExpatError as error:
        problem = f"this is not well-formed XML ({expat.ErrorString(error.code)}); correct it"
        if error.code == _UNDEFINED_ENTITY:
            problem = "only XML's own entities are expanded; write the characters in its place"
        raise InputError(problem, line=error.lineno) from None
    return builder.close()
