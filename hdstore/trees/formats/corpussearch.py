"""CorpusSearch notation: the Penn historical corpora, IcePaHC, Keyaki.

It looks like Penn notation, but `0` and `*pro*` are empty without a -NONE- tag, and a leaf may be
`word-lemma`. Each tree is recognized by its own text, so that it reads the same alone, in its
file, and in an export that mixes treebanks. The rare tree too short to show whether it has
lemmas is judged by its neighbours, and the verdict is written into it as a CODE comment.
"""

import re
from enum import Enum
from functools import lru_cache

from hdstore.trees.annotation import Annotation
from hdstore.trees.formats.editing import Parts, rebuilt, with_lemmas
from hdstore.trees.tree import ROOT, Tree


class Dialect(Enum):
    PENN = "Penn"
    PLAIN = "CorpusSearch"
    LEMMAS = "CorpusSearch with lemmas"


NOT_TEXT = frozenset({"ID", "CODE", "LB", "METADATA", "VERSION", "LEMMA", "ALT-ORTHO"})

_TAGS_OF_SYMBOLS = frozenset({"NUM", "CD", "SYM", "PU", "LS", "NN", "NFP", "HYPH"})
_VERDICTS = {Dialect.LEMMAS: "(CODE {COM:lemmas})", Dialect.PLAIN: "(CODE {COM:no_lemmas})"}
_NEIGHBOURHOOD = 1_000  # characters on each side

_ID = re.compile(r"\(ID ([^()]+?) ?\) ?\)$|^\( ?\(ID ([^()]+?) ?\)|\(METADATA \(ID ([^()]+?) ?\)")
_LEAF = re.compile(r"\(([^\s()]++)\s++([^\s()]++)\s*+\)", re.ASCII)
_EMPTY = re.compile(r"\*(?:[^*]+\*)?(?:[-=]\w+)*")
_LEMMA = re.compile(r"\(LEMMA ([^ ()]+)")
_CLAUSE = re.compile(r"\(IP-(?:MAT|SUB)[^ ()]* ?\(")
_TELLTALE = re.compile(
    r"\((?:NP|PP|CP|ADVP|ADJP)(?:-[^ ()]+)? \*[^ ()*]+\*"  # (NP-SBJ *pro*)
    r"|\([.,] [.,:;?!]-[.,:;?!]\)"  # (. .-.)
    r"|\(ORTHO [^ ()]+\) ?\(METADATA|\(VERSION \(FORMAT "
)


def tree_id(original: str) -> str | None:
    """The name in the `(ID name)` at either end of a tree, or in its metadata."""
    found = _ID.search(original) if "(ID " in original else None
    return found and (found[1] or found[2] or found[3])


def recognize(original: str, text: str = "", start: int = 0, stop: int = 0) -> tuple[Dialect, str]:
    """The dialect of the tree at `text[start:stop]`, and the tree in a form that shows it."""
    if "(CODE {COM:" in original:
        for dialect, verdict in _VERDICTS.items():
            if verdict in original:
                return dialect, original
    is_wrapped = original.startswith(("( (", "(("))
    if not _shows_its_notation(original):
        # Only a tree that lost its ID, in the middle of a file with lemmas, is still in doubt.
        if not (is_wrapped and _follows_an_id(text, start)):
            return Dialect.PENN, original
        if _lemma_evidence(original) is False or not _lemmas_around(text, start, stop):
            return Dialect.PENN, original
        dialect = Dialect.LEMMAS
    elif (evidence := _lemma_evidence(original)) is not None:
        return Dialect.LEMMAS if evidence else Dialect.PLAIN, original
    else:
        dialect = Dialect.LEMMAS if _lemmas_around(text, start, stop) else Dialect.PLAIN
    contents = original[1:].lstrip() if is_wrapped else f"{original})"
    return dialect, f"( {_VERDICTS[dialect]} {contents}"


def word(tag: str, leaf: str, dialect: Dialect) -> str | None:
    """The word of a leaf, or None if it is an empty element."""
    if _is_empty(tag, leaf):
        return None
    return _without_lemma(leaf) if dialect is Dialect.LEMMAS else leaf


def flatten_leaves(tree: Tree, original: str) -> Tree:
    """Turns the deep format's `(N (ORTHO moths))` into `(N moths)`, with its lemma."""

    def change(label: str, children: tuple[Tree | str, ...], said: Annotation) -> Parts:
        only = children[0] if len(children) == 1 else None
        if isinstance(only, Tree) and only.label == "ORTHO" and label:
            children = only.children
        return label, children, said

    leaves = original.split("(ORTHO ")[1:]
    lemmas = [found and found[1] for found in map(_LEMMA.search, leaves)]
    return with_lemmas(rebuilt(tree, change), lemmas)


@lru_cache(maxsize=1)  # each tree is asked about when it is found, and again when it is parsed
def _shows_its_notation(original: str) -> bool:
    if (original.startswith(("( (", "((")) and tree_id(original)) or _CLAUSE.search(original):
        return True
    # A tree under TOP may be one that was exported, whose words must not be touched again.
    return not original.startswith(f"({ROOT} ") and bool(_TELLTALE.search(original))


def _is_empty(tag: str, leaf: str) -> bool:
    if leaf in ("0", "*"):
        return tag.partition("-")[0] not in _TAGS_OF_SYMBOLS
    return bool(_EMPTY.fullmatch(leaf))


def _without_lemma(leaf: str) -> str:
    """Cuts at the middle hyphen, since a word and its lemma mostly have as many as each other."""
    parts = leaf.split("-")
    middle = (len(parts) + 1) // 2
    form, lemma = "-".join(parts[:middle]), "-".join(parts[middle:])
    return form if form and lemma else leaf


def _lemma_evidence(text: str) -> bool | None:
    """Whether the leaves carry lemmas, or None if they could be hyphenated words."""
    with_lemma = without = 0
    for tag, leaf in _LEAF.findall(text):
        if tag in NOT_TEXT or tag in ("-NONE-", "ORTHO") or leaf[0] in "<{" or _is_empty(tag, leaf):
            continue
        form = _without_lemma(leaf)
        if form == leaf or leaf[0] == leaf[-1] == "-":  # as in -LRB-
            without += 1
        elif leaf == f"{form}-{form}" and not any(map(str.isalnum, form)):
            return True
        else:
            with_lemma += 1
    if with_lemma <= without:
        return False
    return True if with_lemma >= 3 + 4 * without else None


def _follows_an_id(text: str, start: int) -> bool:
    """In CorpusSearch's own layout, that is: an export has no blank lines between its trees."""
    if not text.endswith("\n\n", 0, start):
        return False
    last_bracket = text.rfind("(", max(0, start - _NEIGHBOURHOOD), start)
    return last_bracket >= 0 and text.startswith("(ID ", last_bracket)


def _lemmas_around(text: str, start: int, stop: int) -> bool:
    return bool(_lemma_evidence(text[max(0, start - _NEIGHBOURHOOD) : stop + _NEIGHBOURHOOD]))
