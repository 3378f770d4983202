"""Stored trees with their matches marked: as drawings, and as a page of concordance lines."""

from collections.abc import Iterable, Sequence

from hdstore.render.html import framed, page
from hdstore.resources import DATA
from hdstore.store.querying.rows import Row
from hdstore.store.querying.shown import Concordance, ShownTree
from hdstore.trees.drawing.markup import Picture, escaped
from hdstore.trees.drawing.svg import tree_picture


def shown_picture(shown: ShownTree) -> Picture:
    """All of a matching phrase is marked. A dependency tree has just the matching word marked."""
    marked = set(shown.marked)
    if not shown.is_dependency_tree:
        nodes = list(shown.tree.walk())
        for at in shown.marked:
            if not isinstance(node := nodes[at], str):
                marked.update(range(at, at + sum(1 for _ in node.walk())))
    return tree_picture(shown.tree, shown.heads, marked)


def source(shown: ShownTree) -> list[str]:
    """Where a stored tree came from: its address, its file's id for it, and its file and line."""
    parts = (shown.address, shown.name, shown.file and f"{shown.file}:{shown.line}")
    return [part for part in parts if part]


def trees_page(trees: Sequence[ShownTree]) -> str:
    articles = [
        [
            f'<header><h1 dir="auto">{escaped(" ".join(shown.tree.words()))}</h1>',
            f"{_note(source(shown))}</header>",
            f'<div class="card">{framed(shown_picture(shown))}</div>',
        ]
        for shown in trees
    ]
    return page(" ".join(trees[0].tree.words()) if len(trees) == 1 else "Trees", articles)


def concordance_page(found: Concordance) -> str:
    """It runs no script and fetches nothing: a line is a <details>, which opens by itself."""
    count = f"{found.total:,} match{'es' * (found.total != 1)}" if found.total else "No matches"
    if len(found.lines) < found.total:
        count += f", of which these are the first {len(found.lines):,}"
    lines = "\n".join(_line(row, shown, found.names) for row, shown in found.lines)
    sections = [
        f'<header><h1 class="pattern">{escaped(" ".join(found.pattern.split()))}</h1>',
        f'<p class="note">{count}.{" Open a line to see its tree." * bool(lines)}</p></header>',
        lines and f'<div class="card concordance">\n{lines}\n</div>',
    ]
    style = (DATA / "concordance.css").read_text(encoding="utf-8")
    return page(found.pattern, [sections], style)


def _line(row: Row, shown: ShownTree, names: Sequence[str]) -> str:
    before, match, after = (f"<bdi>{escaped(words)}</bdi>" for words in row[3:6])
    bound = zip(names, row[7:], strict=False)
    named = [f"{name} = {words}" for name, words in bound if words is not None]
    return (
        f'<details><summary><span class="address">{escaped(shown.address)}</span> '
        f'<span class="before">{before}</span> <span><mark>{match}</mark> {after}</span>'
        f'</summary>\n<div class="opened"><p dir="auto">{before} <mark>{match}</mark> {after}</p>'
        f"{_note(named)}{framed(shown_picture(shown))}{_note(source(shown))}</div></details>"
    )


def _note(parts: Iterable[str]) -> str:
    text = " · ".join(map(escaped, parts))
    return text and f'<p class="note">{text}</p>'
