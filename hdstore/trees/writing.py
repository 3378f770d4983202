"""Trees as JSON, Prolog and CoNLL-U. For brackets, use `str(tree)`."""

import json
import re
from collections.abc import Callable

from hdstore.trees.heads import HeadFinder, headed_nodes
from hdstore.trees.tree import Tree

_PLAIN_ATOM = re.compile(r"[a-z][A-Za-z0-9_]*")
_NEEDS_ESCAPE = re.compile(r"[\\'\x00-\x1f\x7f-\x9f\u2028\u2029]")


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


def to_conllu(tree: Tree, finder: HeadFinder) -> str:
    """The head dependencies as one CoNLL-U sentence; `print` adds the blank line that ends it.

    An empty constituent is no token, so where one heads a phrase the first child with words does.
    """
    words = tree.words()
    nodes = headed_nodes(tree, finder)
    heads = [-1] * len(nodes)  # each node's head position; -1 if it has no words
    governors = [-1] * len(words)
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
                governors[member] = heads[index]

    lines = [f"# text = {' '.join(words)}"]
    for number, (word, tag, governor) in enumerate(zip(words, tree.tags(), governors, strict=True)):
        relation = "root" if governor < 0 else "dep"
        fields = (number + 1, word, "_", "_", tag, "_", governor + 1, relation, "_", "_")
        lines.append("\t".join(map(str, fields)))
    return "\n".join(lines) + "\n"
