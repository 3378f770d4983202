"""Trees as JSON, Prolog and CoNLL-U. For plain brackets, use `str(tree)`."""

import json
import re
import unicodedata
from collections.abc import Callable

from hdstore.text.words import escape_brackets
from hdstore.trees.annotation import NO_ANNOTATION, Annotation
from hdstore.trees.formats.conllu import BLANK, Block, Row
from hdstore.trees.heads import DependencyHeads, HeadFinder, headed_nodes
from hdstore.trees.tree import Tree, unbroken
from hdstore.trees.upos import universal_tag

_PLAIN_ATOM = re.compile(r"[a-z][A-Za-z0-9_]*")
_NEEDS_ESCAPE = re.compile(r"[\\'\x00-\x1f\x7f-\x9f\u2028\u2029]")
_STRAY_SPACES = re.compile(r"^\s+|\s+$|(?<=\s)\s+")  # CRAFT has words that start with a thin one
_SENT_ID = re.compile(r"#\s*sent_id\s*(=|$)")
_UNIVERSAL_FEATURE = re.compile(r"[A-Z][A-Za-z0-9]*(\[[a-z0-9]+\])?=[A-Z0-9][A-Za-z0-9,]*")


def to_brackets(tree: Tree) -> str:
    """Penn brackets whose labels carry their functions and indices, as in `NP-SBJ-1`."""

    def opening(node: Tree) -> str:
        parts = (node.label, node.function, node.annotation.coindex)
        return f"({escape_brackets('-'.join(str(part) for part in parts if part is not None))} "

    return _nested(tree, opening, lambda word: unbroken(escape_brackets(word)), ")", separator=" ")


def to_json(tree: Tree) -> str:
    """One line of `{"label": ..., "children": [...]}`, in which a word is a string."""

    def quote(text: str) -> str:
        return json.dumps(text, ensure_ascii=False)

    return _nested(tree, lambda node: f'{{"label": {quote(node.label)}, "children": [', quote, "]}")


def to_prolog(tree: Tree) -> str:
    """One clause of `[Label,[Child,...]]`, in which `[0]` stands for no children."""

    def opening(node: Tree) -> str:
        return f"[{prolog_atom(node.label)},[{'' if node.children else 0}"

    return _nested(tree, opening, prolog_atom, "]]", separator=",") + "."


def prolog_atom(text: str) -> str:
    """`text` as an atom, quoted unless it is plain."""
    if _PLAIN_ATOM.fullmatch(text):
        return text

    def escape(found: re.Match[str]) -> str:
        return "\\" + found[0] if found[0] in "\\'" else f"\\x{ord(found[0]):x}\\"

    return f"'{_NEEDS_ESCAPE.sub(escape, text)}'"


def _nested(
    tree: Tree,
    opening: Callable[[Tree], str],
    quote: Callable[[str], str],
    closing: str,
    separator: str = ", ",
) -> str:
    parts: list[str] = []
    pending: list[Tree | str | None] = [tree]  # None closes a node
    is_first = True
    while pending:
        node = pending.pop()
        if node is not None and not is_first:
            parts.append(separator)
        is_first = isinstance(node, Tree)
        if node is None:
            parts.append(closing)
        elif isinstance(node, str):
            parts.append(quote(node))
        else:
            parts.append(opening(node))
            pending.append(None)
            pending.extend(reversed(node.children))
    return "".join(parts)


def to_conllu(
    tree: Tree,
    finder: HeadFinder | None = None,
    *,
    name: str | None = None,
    like: Block | None = None,
) -> str:
    """The text of `conllu_block`; `print` adds the blank line that ends it."""
    return unicodedata.normalize("NFC", str(conllu_block(tree, finder, name=name, like=like)))


def conllu_block(
    tree: Tree,
    finder: HeadFinder | None = None,
    *,
    name: str | None = None,
    like: Block | None = None,
) -> Block:
    """One sentence of CoNLL-U.

    `finder` heads a phrase-structure tree; a dependency tree needs none. `like` is the same words
    as they were read, and gives the comments, multiword tokens and MISC. `name` is the `sent_id`,
    in place of any in those comments.
    """
    if finder is None or isinstance(finder, DependencyHeads):
        rows = _dependency_rows(tree)
    else:
        rows = _phrase_structure_rows(tree, finder)
    block = Block(1, [], rows, [])
    if like is not None:
        rows = [
            row if row.misc == old.misc else row._replace(misc=old.misc)
            for row, old in zip(rows, like.words, strict=True)
        ]
        block = Block(1, list(like.comments), rows, like.multiwords)
    said = block.metadata
    if name is not None and name != said.get("sent_id"):
        block.comments[:] = [line for line in block.comments if not _SENT_ID.match(line)]
        block.comments.append(f"# sent_id = {name}")
    if "text" not in said:
        text = "".join(token.form + " " * token.space_after for token in block.tokens())
        block.comments.append(f"# text = {text.rstrip(' ')}")
    return block


def _dependency_rows(tree: Tree) -> list[Row]:
    return [
        Row(
            str(arc.position),
            arc.word,
            arc.lemma or BLANK,
            arc.tag,
            arc.xpos or BLANK,
            tag.annotation.feats or BLANK,
            str(arc.head_position),
            arc.relation,
        )
        for arc, tag in zip(tree.arcs(), tree.tag_nodes(), strict=True)
    ]


def _phrase_structure_rows(tree: Tree, finder: HeadFinder) -> list[Row]:
    """Whatever is no universal relation or feature goes in MISC, so that the rows are valid."""
    words, tags = tree.words(), tree.tag_nodes()
    said = [tag.annotation for tag in tags] if len(tags) == len(words) else None
    columns = zip(words, tree.tags(), _governors(tree, finder), strict=True)
    rows = []
    for index, (word, tag, head) in enumerate(columns):
        annotation: Annotation = said[index] if said else NO_ANNOTATION
        head = head if annotation.governor is None else annotation.governor
        features = sorted(annotation.feats.split("|"), key=str.lower) if annotation.feats else []
        is_universal = all(map(_UNIVERSAL_FEATURE.fullmatch, features))
        joined = "|".join(features) or BLANK
        feats, misc = (joined, BLANK) if is_universal else (BLANK, joined)
        arc = str(head), "dep" if head else "root"
        lemma, upos = annotation.lemma or BLANK, universal_tag(tag)
        form = _STRAY_SPACES.sub("", word) or BLANK
        rows.append(Row(str(index + 1), form, lemma, upos, tag, feats, *arc, BLANK, misc))
    return rows


def _governors(tree: Tree, finder: HeadFinder) -> list[int]:
    """Each word's head position, from 1; 0 for the root.

    An empty constituent is no token, so where one heads a phrase the first child with words does.
    """
    nodes = headed_nodes(tree, finder)
    heads = [-1] * len(nodes)  # each node's head position; -1 if it has no words
    governors = [0] * nodes[0].stop
    for index, node in reversed(list(enumerate(nodes))):
        members = [heads[child] for child in node.children if heads[child] >= 0]
        gap_starts = [node.start, *(nodes[child].stop for child in node.children)]
        gap_stops = [*(nodes[child].start for child in node.children), node.stop]
        for start, stop in zip(gap_starts, gap_stops, strict=True):
            members.extend(range(start, stop))  # words directly under this node
        head = heads[node.head_child] if node.head_child >= 0 else node.head_position
        heads[index] = head if head >= 0 else min(members, default=-1)
        for member in members:
            if member != heads[index]:
                governors[member] = heads[index] + 1
    return governors
