"""Formats that are not read. Each is refused by name, since a reader might misread it."""

import re

from hdstore.errors import InputError
from hdstore.trees.formats.layout import opening

_TO_CONLLU = "convert it to CoNLL-U"
_TO_EITHER = "convert it to Penn brackets or CoNLL-U"
_BRACKETED_TREE = re.compile(r"\([^\s()]*+\s*+\([^\s()]++\s")

# Patterns for the start of a file with no tree in brackets.
_BY_HEADER = (
    (r"\A\s*+<(?s:.*?)ufal\.mff\.cuni\.cz/pdt/pml", "Prague's PML", _TO_CONLLU),
    (r"\A\s*+(?=<)(?s:.*?)<(?:TEI|teiCorpus)\b", "TEI", _TO_EITHER),
    (r"\A\s*+(?=<)(?s:.*?)<FoLiA\b", "FoLiA", _TO_EITHER),
    (r"\A\s*+(?=<)(?s:.*?)<subcorpus [^<>]*external=", "a list of TIGER-XML files", "load those"),
    (r"\A\s*+<\?xml", "XML with no sentence of TIGER-XML or Alpino", _TO_EITHER),
    (r"(?m)^(?:#\S++ )?\w++\((?=\S*Head:)\w++:", "the Sinica treebank's notation", _TO_EITHER),
    (r"\A\s*+(?:[^\t\n]++\t\S++\t[0-9]++(?:\t\S++)?\n){2}", "Malt-TAB", _TO_CONLLU),
    (r"(?m)^\[ [^\s/]++/[A-Z]", "tagged text with chunks", "load the parsed files"),
    (r'\A[\s[]*+\{\s*+"', "JSON of another shape than `export` writes", _TO_EITHER),
)
# Patterns for where the first tree would start.
_BY_FIRST_TREE = (
    (r"(?:ID=.*+\s++)?\(<[TL] \S++ \S++ ", "CCGbank's AUTO format", "convert it to Penn brackets"),
    (r"\([a-z]\w*+\s++/\s++[^\s()]", "AMR, a graph of meaning", "load a treebank of syntax"),
)


def refuse_unsupported(text: str, source: str) -> None:
    first, header = opening(text), text[:4_000]
    found = [row for row in _BY_FIRST_TREE if re.match(row[0], first)]
    if not (first.startswith("(") or _BRACKETED_TREE.search(text)):
        found += (row for row in _BY_HEADER if re.search(row[0], header))
    if found:
        _, name, remedy = found[0]
        raise InputError(f"this is {name}, which hdstore does not read; {remedy}", source)
