"""From the text of one bracketed tree to the Tree that the models count.

Reading and cleaning are one pass, because every node of every load goes through it. The text is
cut at each opening bracket, into pieces such as `NP-SBJ ` and `NN moth))`. A treebank repeats
its pieces endlessly, so each distinct one is analysed once.
"""

import re
import unicodedata

from hdstore import limits
from hdstore.errors import InputError
from hdstore.text.words import split_tokens
from hdstore.trees.formats import corpussearch
from hdstore.trees.formats.corpussearch import Dialect
from hdstore.trees.tree import ROOT, Tree

_WRAPPERS = frozenset({"", ROOT, "ROOT", "VROOT", "S1"})
_INNER_WRAPPERS = _WRAPPERS - {"S1"}  # below the root, S1 is an ordinary label
_NOT_TEXT = frozenset({"-NONE-", "CODE"})
_DROPPED = "("  # stands for the label of a phrase that is left out; no real label has a bracket
_FUNCTION_TAGS = re.compile(r"(?<=.)[-=].*")
_INDICES = re.compile(r"(?<=.)(?:[-=][0-9]+)+$")
_MAX_REMEMBERED_PIECES = 200_000

# A label; its word ('' for an empty constituent, None for a phrase or a leaf that is dropped);
# and how many phrases end after the leaf (-1 if a phrase opens). Plain tuples unpack fastest.
_Piece = tuple[str, str | None, int]
_PIECES: dict[tuple[Dialect, bool], dict[str, _Piece]] = {}


def clean(original: str, dialect: Dialect, empties: bool) -> Tree | None:
    """The tree without traces and function tags, under TOP, or None if no word is left.

    `original` is one tree, and its brackets balance.
    """
    known = _PIECES.setdefault((dialect, empties), {})
    if len(known) > _MAX_REMEMBERED_PIECES:
        known.clear()
    above: list[tuple[str, list[Tree]]] = []
    parent = ""
    children: list[Tree] = []
    pieces = original.split("(")
    # The root that is added counts as a level, so that whatever is loaded can be read back.
    max_depth = limits.MAX_TREE_DEPTH - (pieces[1].strip() not in _WRAPPERS)
    for text in pieces[1:]:
        try:
            label, word, closes = known[text]
        except KeyError:
            label, word, closes = known[text] = _analyse(text, dialect, empties)
        if closes < 0:
            above.append((parent, children))
            parent, children = label, []
            if len(above) > max_depth:
                raise too_deep()
            continue
        if word is not None:
            children.append(Tree(label, (word,) if word else ()))
        while closes:
            closes -= 1
            label, finished = parent, children
            parent, children = above.pop()
            if not label and above:  # MASC has a root's bracket inside a tree
                children += finished
            elif finished and label != _DROPPED:
                children.append(Tree(label, tuple(finished)))
    if not children:
        return None
    tree = children[0]
    if dialect is not Dialect.PENN and "(ORTHO " in original:
        tree = corpussearch.flatten_leaves(tree)
    tree = _under_root(tree)
    if empties or len(pieces) > limits.MAX_TREE_WORDS:  # other trees can be spared the walk
        words = len(tree.words())
        if words > limits.MAX_TREE_WORDS:
            raise InputError(
                f"this tree has {words:,} words, over the limit of {limits.MAX_TREE_WORDS:,}; "
                "split it into sentences"
            )
        return tree if words else None
    return tree


def too_deep() -> InputError:
    return InputError(f"brackets nest deeper than the limit of {limits.MAX_TREE_DEPTH:,}")


def check_token(token: str) -> None:
    if len(token) > limits.MAX_TOKEN_CHARACTERS:
        raise InputError(
            f"the token that starts {token[:20]!r} is longer than the limit of "
            f"{limits.MAX_TOKEN_CHARACTERS:,} characters; shorten it"
        )


def _under_root(tree: Tree) -> Tree:
    if tree.label not in _WRAPPERS or tree.is_tag:
        return Tree(ROOT, (tree,))
    while len(tree.children) == 1:
        child = tree.children[0]
        if isinstance(child, str) or child.is_tag or child.label not in _INNER_WRAPPERS:
            break
        tree = child
    return Tree(ROOT, tree.children)


def _analyse(text: str, dialect: Dialect, empties: bool) -> _Piece:
    inside, bracket, after = text.partition(")")
    # Where no word can stand, any kind of space is layout: web pages indent with no-break ones.
    tokens = split_tokens(inside) if bracket else inside.split()
    for token in tokens:
        check_token(token)
    if strays := after.replace(")", " ").split():
        raise _untagged(strays[0])
    label = unicodedata.normalize("NFC", tokens[0]) if tokens else ""
    if not label.isprintable():
        raise InputError(f"the label {label!r} holds an odd space or control character; remove it")
    is_dropped = label in _NOT_TEXT or (
        dialect is not Dialect.PENN and label in corpussearch.NOT_TEXT
    )
    if not bracket:
        if len(tokens) > 1 and not is_dropped:
            raise _untagged(tokens[1])
        label = _phrase_label(label, dialect)
        return _DROPPED if is_dropped or label in _NOT_TEXT else label, None, -1

    closes = after.count(")")
    label = _INDICES.sub("", label)
    if is_dropped or not tokens or label in _NOT_TEXT:
        return label, None, closes
    if len(tokens) > 2:
        raise InputError(
            f"({' '.join(tokens)[:60]}) has several words under one label; "
            "give each word its own tag, as in (NN moth)"
        )
    if len(tokens) == 2:
        word = (
            tokens[1] if dialect is Dialect.PENN else corpussearch.word(label, tokens[1], dialect)
        )
        return label, word, closes
    if not empties:
        raise InputError(
            f"({tokens[0]}) has no word; add the word, or pass --empties if it is an empty "
            "constituent"
        )
    return _phrase_label(label, dialect), "", closes


def _phrase_label(label: str, dialect: Dialect) -> str:
    if dialect is not Dialect.PENN:
        label = label.partition(";")[0] or label  # Keyaki's NP;{PERSON}
    return label if label.startswith("-") else _FUNCTION_TAGS.sub("", label)


def _untagged(word: str) -> InputError:
    return InputError(
        f"{word[:40]!r} stands among phrases with no tag; tag it, as in (NN moth), or remove it"
    )
