"""From the text of one bracketed tree to the Tree that the models count.

Reading and cleaning are one pass, because every node of every load goes through it. The text is
cut at each opening bracket, into pieces such as `NP-SBJ ` and `NN moth))`. A treebank repeats
its pieces endlessly, so each distinct one is analysed once. `read_tree`, the only other parser of
brackets, is for trees that must stay as written, and so may have any children.
"""

import re
import unicodedata

from hdstore import limits
from hdstore.errors import InputError
from hdstore.text.words import split_tokens
from hdstore.trees.annotation import (
    NO_ANNOTATION,
    Annotation,
    EmptyElement,
    Sentence,
    format_feats,
    parse_feats,
)
from hdstore.trees.bounds import check_length, check_token, too_deep
from hdstore.trees.formats import corpussearch
from hdstore.trees.formats.corpussearch import Dialect
from hdstore.trees.formats.editing import with_marked_heads
from hdstore.trees.tree import ROOT, AnnotatedTree, Tree

_WRAPPERS = frozenset({"", ROOT, "ROOT", "VROOT", "S1"})
_INNER_WRAPPERS = _WRAPPERS - {"S1"}  # below the root, S1 is an ordinary label
_NOT_TEXT = frozenset({"-NONE-", "CODE"})
_DROPPED = "("  # stands for the label of a phrase that is left out; no real label has a bracket
_FUNCTION_TAGS = re.compile(r"(?<=.)[-=].*")
_INDICES = re.compile(r"(?<=.)(?:[-=][0-9]+)+$")
_INDEX = re.compile(r"[-=][0-9]+(?=[-=]|$)")
_COINDEX = re.compile(r"(?<=.)-([0-9]{1,9})(?=[-=]|$)")
_BINARIZED = re.compile(r"[|^]<")  # as in NLTK's NP|<JJ-NN> and NP^<S>
_FEATURES = re.compile(r"(.+?)##(.*)##(.*)")  # as in SPMRL's NC##lem=moth|n=s##
_ENCLOSED_WORD = re.compile(r"(?!-NONE-|CODE\))([^\s()]++)\) ?\)")
_PLAIN_LEAF = re.compile(
    rf"(?!CODE )([A-Z]{{1,9}}) ([^\s)]{{1,{limits.MAX_TOKEN_CHARACTERS}}})\)([ )]*)"
)
_HEAD_MARKS = ("HD", "H")
_HEAD_MARK = re.compile(r"-HD?\b")
_TAG_WITH_HEAD_MARK = re.compile(r"([^-]+)-(HD?)")
_TAG_WITH_FUNCTION = re.compile(r"([^-]+)-([A-Z]+)")
_ESCAPED_TAGS = {"$-LRB-": "$("}  # of the German tag set STTS
_MAX_REMEMBERED_PIECES = 200_000

# A label; its word ('' for an empty constituent, None for a phrase or a leaf that is dropped);
# how many phrases end after the leaf (-1 if a phrase opens); and what else the piece says. An
# empty element's position is filled in later, as is its label if it is ''. Tuples unpack fastest.
_Piece = tuple[str, str | None, int, Annotation | None, EmptyElement | None]
_PIECES: dict[tuple[Dialect, bool], dict[str, _Piece]] = {}


def clean(original: str, dialect: Dialect, empties: bool) -> Sentence | None:
    """The tree under TOP, with traces and function tags set apart, or None if no word is left."""
    pieces = original.split("(")
    if pieces[0] or len(pieces) - 1 != original.count(")") or not original:
        raise InputError(f"{original[:40]!r} is not one tree with words")
    known = _PIECES.setdefault((dialect, empties), {})
    if len(known) > _MAX_REMEMBERED_PIECES:
        known.clear()
    above: list[tuple[str, Annotation | None, list[Tree]]] = []
    parent, parent_annotation = "", None
    children: list[Tree] = []
    elements: list[EmptyElement] = []
    words = 0
    # The root that is added counts as a level, so that whatever is loaded can be read back.
    max_depth = limits.MAX_TREE_DEPTH - (pieces[1].strip() not in _WRAPPERS)
    for text in pieces[1:]:
        try:
            label, word, closes, annotation, element = known[text]
        except KeyError:
            if not empties:
                _refuse_enclosed_word(text, parent, children)
            label, word, closes, annotation, element = known[text] = _analyse(
                text, dialect, empties
            )
        if closes < 0:
            above.append((parent, parent_annotation, children))
            parent, parent_annotation, children = label, annotation, []
            if len(above) > max_depth:
                raise too_deep()
            continue
        if word:
            words += 1
            children.append(
                AnnotatedTree(label, (word,), annotation) if annotation else Tree(label, (word,))
            )
        elif element:
            elements.append(_placed(element, words, parent, parent_annotation or NO_ANNOTATION))
        elif word is not None:
            children.append(AnnotatedTree(label, (), annotation) if annotation else Tree(label))
        while closes:
            closes -= 1
            label, annotation, finished = parent, parent_annotation, children
            try:
                parent, parent_annotation, children = above.pop()
            except IndexError:
                raise InputError("a closing bracket too many; remove it") from None
            if not label and above:  # MASC has a root's bracket inside a tree
                children += finished
            elif label == _DROPPED:
                words -= sum(len(one.words()) for one in finished)
            elif annotation and finished:
                children.append(AnnotatedTree(label, tuple(finished), annotation))
            elif finished:
                children.append(Tree(label, tuple(finished)))
    if len(children) > 1:
        raise InputError(f"{original[:40]!r} is not one tree with words")
    if not words:
        return None
    check_length(words)
    tree = children[0]
    if dialect is not Dialect.PENN and "(ORTHO " in original:
        tree = corpussearch.flatten_leaves(tree, original)
    elif dialect is Dialect.PENN and _HEAD_MARK.search(original):
        tree = with_marked_heads(tree, _HEAD_MARKS)
    return Sentence(_under_root(tree), empty_elements=elements)


def _refuse_enclosed_word(piece: str, parent: str, siblings: list[Tree]) -> None:
    """`(NN (moth))` must not pass for an empty constituent, whose remedy would drop the word."""
    if parent.isupper() and not siblings and (word := _ENCLOSED_WORD.match(piece)):
        raise InputError(
            f"({parent} ({word[1][:40]})) has no word under a tag; remove the inner brackets, "
            "or pass --format indonesian if every word has its own"
        )


def _placed(element: EmptyElement, position: int, parent: str, said: Annotation) -> EmptyElement:
    """CRAFT puts a trace's index on the phrase over it, as in `(NP-1 (-NONE- *))`."""
    if element.label:
        return element._replace(position=position)
    coindex = said.coindex if element.coindex is None else element.coindex
    return EmptyElement(position, element.kind, coindex, parent or ROOT, said.function)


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
    if dialect is Dialect.PENN and (plain := _PLAIN_LEAF.fullmatch(text)):  # most pieces are
        return plain[1], plain[2], plain[3].count(")"), None, None
    inside, bracket, after = text.partition(")")
    # Where no word can stand, any kind of space is layout: web pages indent with no-break ones.
    tokens = split_tokens(inside) if bracket else inside.split()
    for token in tokens:
        check_token(token)
    if strays := after.replace(")", " ").split():
        raise _untagged(strays[0])
    label = unicodedata.normalize("NFC", tokens[0]) if tokens else ""
    features = None
    if "##" in label and (parts := _FEATURES.fullmatch(label)):
        label, features = parts[1] + parts[3], parts[2]
    if not label.isprintable():
        raise InputError(f"the label {label!r} holds an odd space or control character; remove it")
    is_dropped = label in _NOT_TEXT or (
        dialect is not Dialect.PENN and label in corpussearch.NOT_TEXT
    )
    if not bracket:
        if len(tokens) > 1 and not is_dropped:
            raise _untagged(tokens[1])
        label, annotation = _phrase(label, dialect)
        return _DROPPED if is_dropped or label in _NOT_TEXT else label, None, -1, annotation, None

    closes = after.count(")")
    whole_label, label = label, _INDICES.sub("", label)
    coindex = _coindex(whole_label[max(len(label) - 1, 0) :])
    if label == "-NONE-" and tokens[1:]:
        return label, None, closes, None, _empty_element(tokens[1], "", Annotation(coindex=coindex))
    if is_dropped or not tokens or label in _NOT_TEXT:
        return label, None, closes, None, None
    if len(tokens) > 2:
        raise InputError(
            f"({' '.join(tokens)[:60]}) has several words under one label; "
            "give each word its own tag, as in (NN moth)"
        )
    if len(tokens) == 2:
        leaf = tokens[1]
        word = leaf if dialect is Dialect.PENN else corpussearch.word(label, leaf, dialect)
        if word is None:
            return label, None, closes, None, _empty_element(leaf, *_phrase(whole_label, dialect))
        annotation = Annotation(coindex=coindex, lemma=leaf[len(word) + 1 :] or None)
        if dialect is Dialect.PENN:
            label, annotation = _tag(label, features, annotation)
        return label, word, closes, None if annotation == NO_ANNOTATION else annotation, None
    if not empties:
        raise InputError(
            f"({tokens[0]}) has no word; add the word, or pass --empties if it is an empty "
            "constituent"
        )
    label, annotation = _phrase(whole_label, dialect)
    return label, "", closes, annotation, None


def _tag(label: str, features: str | None, said: Annotation) -> tuple[str, Annotation]:
    """A hyphen is part of a tag, unless it marks a head or the treebank is one of SPMRL's."""
    pattern = _TAG_WITH_HEAD_MARK if features is None else _TAG_WITH_FUNCTION
    if parts := pattern.fullmatch(label):
        label, said = parts[1], said._replace(function=parts[2])
    if features:
        named = parse_feats(features)
        lemma = named.pop("lem", None) or named.pop("lemma", None)
        said = said._replace(lemma=lemma, feats=format_feats(named))
    return _ESCAPED_TAGS.get(label, label), said


def _phrase(label: str, dialect: Dialect) -> tuple[str, Annotation | None]:
    """`NP-SBJ-1` as `NP`, and its function and index."""
    if dialect is not Dialect.PENN:
        label = label.partition(";")[0] or label  # Keyaki's NP;{PERSON}
    end = mark.start() if (mark := _BINARIZED.search(label)) else len(label)
    if label.startswith("-") or not (suffix := _FUNCTION_TAGS.search(label, 0, end)):
        return label, None
    function = _INDEX.sub("", suffix[0]).strip("-=") or None
    return label[: suffix.start()] + label[end:], Annotation(function, _coindex(label[:end]))


def _coindex(text: str) -> int | None:
    found = _COINDEX.search(text)
    return int(found[1]) if found else None


def _empty_element(leaf: str, label: str, phrase: Annotation | None) -> EmptyElement:
    phrase = phrase or NO_ANNOTATION
    coindex = _coindex(leaf)
    coindex = phrase.coindex if coindex is None else coindex
    return EmptyElement(0, _INDICES.sub("", leaf), coindex, label, phrase.function)


def _untagged(word: str) -> InputError:
    return InputError(
        f"{word[:40]!r} stands among phrases with no tag; tag it, as in (NN moth), or remove it"
    )
