"""One self-contained page for `parse` or `explain`. It runs no script and fetches nothing."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from hdstore.explanation import Explanation
from hdstore.parser.results import Constituent, Parse, ParseResult, log_product
from hdstore.render.page_tables import chart_table, factor_table, number
from hdstore.render.results import trouble
from hdstore.resources import DATA
from hdstore.store.querying.examples import ExampleFinder
from hdstore.trees.drawing.arcs import arcs_picture, dependency_arcs, tree_arcs
from hdstore.trees.drawing.markup import DIFFERENCE_COLOUR, FONT, HEAD_COLOUR, Picture, escaped
from hdstore.trees.drawing.svg import tree_picture
from hdstore.trees.heads import HeadFinder, headed_nodes
from hdstore.trees.tree import Tree

EXPLAINED_SENTENCES = 10  # on a page of parses; each explanation is far larger than its trees
_SMALLEST_SCALE = 0.7  # a picture that would have to shrink further scrolls instead


def parse_page(
    results: Iterable[ParseResult],
    finder: HeadFinder | None,
    model: str,
    explain: Callable[[ParseResult], Explanation] | None = None,
    examples: ExampleFinder | None = None,
) -> str:
    """Each sentence's readings. With `explain`, the first few have their factors and chart too."""
    sentences = [result for result in results if result.tokens]
    articles = []
    for place, result in enumerate(sentences):
        sections = [_heading(result, model), _readings(result, finder)]
        if explain and place < EXPLAINED_SENTENCES and result.status == "ok":
            explanation = explain(result)
            if explanation.tree == result.tree:
                reasons = "\n".join(_reasons(explanation, examples))
                sections.append(
                    f'<details class="why"><summary>Factors and chart</summary>{reasons}</details>'
                )
        articles.append(sections)
    title = " ".join(sentences[0].tokens) if len(sentences) == 1 else f"{len(sentences)} sentences"
    return page(title, articles)


def explanation_page(
    explanation: Explanation,
    finder: HeadFinder | None,
    examples: ExampleFinder | None = None,
    model: str | None = None,
) -> str:
    result = explanation.result
    sections = [
        _heading(result, model),
        _readings(result, finder),
        *_reasons(explanation, examples),
    ]
    return page(" ".join(result.tokens), [sections])


def page(title: str, articles: Iterable[Sequence[str]]) -> str:
    theme = f":root {{ --font: {FONT}; --head: {HEAD_COLOUR}; --differs: {DIFFERENCE_COLOUR}; }}"
    style = (DATA / "page.css").read_text(encoding="utf-8")
    body = "\n".join("\n".join(("<article>", *sections, "</article>")) for sections in articles)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{escaped(title)}</title>
<style>
{theme}
{style}</style>
</head>
<body>
{body or "<p>There were no sentences to parse.</p>"}
</body>
</html>
"""


def _heading(result: ParseResult, model: str | None) -> str:
    facts = [f"<b>{escaped(model)}</b>"] if model else []
    if result.count:
        count = f"{result.count:,}" if result.count < 10**12 else number(math.log(result.count))
        facts.append(f"{count} parse{'s' if result.count > 1 else ''}")
    if result.logprob is not None and result.parses:
        facts.append(f"P(sentence) = {number(result.logprob)}")
    problem = trouble(result)
    return (
        f'<header><h1 dir="auto">{escaped(" ".join(result.tokens))}</h1>\n'
        f'<p class="note">{" · ".join(facts)}</p>'
        + (f'<p class="trouble">{escaped(problem)}</p>' if problem else "")
        + "</header>"
    )


def _readings(result: ParseResult, finder: HeadFinder | None) -> str:
    """The first reading is compared with the second, and every other with the first."""
    parses = result.parses
    if not parses:
        return ""
    figures = [
        _reading(rank, parse, parses[1 if rank == 1 and len(parses) > 1 else 0].tree, finder)
        for rank, parse in enumerate(parses, start=1)
    ]
    key = ['<span class="head">Head words and head children</span> are blue.'] if finder else []
    if len(parses) > 1:
        key.append('<span class="differs">Where the readings differ</span> is orange.')
    return f'<div class="side-by-side">{"".join(figures)}</div><p class="note">{" ".join(key)}</p>'


def _reading(rank: int, parse: Parse, rival: Tree, finder: HeadFinder | None) -> str:
    pictures = _pictures(parse.tree, rival, finder)
    caption = f"<b>Reading {rank}</b>"
    if parse.logprob is not None:
        caption += f'<span class="note">P(tree) = {number(parse.logprob)}</span>'
    if parse.posterior is not None:
        caption += (
            f'<span class="posterior" title="P(tree | sentence)">{_percent(parse.posterior)}'
            f'<span class="bar"><span style="width: {parse.posterior:.1%}"></span></span></span>'
        )
    basis = max(picture.width for picture in pictures) * _SMALLEST_SCALE + 40
    return (
        f'<figure class="card" style="flex-basis: {max(basis, 360):.0f}px">'
        f"<figcaption>{caption}</figcaption>\n{''.join(map(framed, pictures))}</figure>\n"
    )


def _pictures(tree: Tree, rival: Tree, finder: HeadFinder | None) -> list[Picture]:
    """Its phrases and its arcs, where it has them, with what the `rival` lacks marked."""
    words, tags = tree.words(), tree.tags()
    if arcs := dependency_arcs(tree):
        rivals = zip(dependency_arcs(rival), rival.tags(), strict=False)
        moved = {arc.dependent for arc, _ in set(zip(arcs, tags, strict=True)) - set(rivals)}
        return [arcs_picture(words, arcs, moved, tags)]
    places = (place for place, node in enumerate(tree.walk()) if isinstance(node, Tree))
    shared = set(_brackets(rival))
    own = {place for place, one in zip(places, _brackets(tree), strict=True) if one not in shared}
    pictures = [tree_picture(tree, finder, own)]
    if finder and (arcs := tree_arcs(tree, finder)):
        moved = {arc.dependent for arc in set(arcs) - set(tree_arcs(rival, finder))}
        pictures.append(arcs_picture(words, arcs, moved))
    return pictures


def framed(picture: Picture) -> str:
    """A picture that shrinks a little to fit, and then scrolls."""
    least = picture.width * _SMALLEST_SCALE
    return f'<div class="picture" style="--least: {least:.0f}px">{picture.svg()}</div>'


def _percent(p: float) -> str:
    if p < 0.0005:
        return "&lt; 0.1%"
    return "&gt; 99.9%" if 0.9995 < p < 1 - 1e-12 else f"{p:.1%}"


def _brackets(tree: Tree | None) -> list[Constituent]:
    nodes = headed_nodes(tree, lambda label, children: 0) if tree else []
    return [Constituent(node.label, node.start, node.stop) for node in nodes]


def _reasons(explanation: Explanation, examples: ExampleFinder | None) -> Iterator[str]:
    tokens = explanation.result.tokens
    if explanation.only_best or explanation.only_second:
        sides = (explanation.only_best, explanation.only_second)
        cards = (
            f'<div class="card"><h3>Only in reading {rank}</h3>'
            f"{factor_table(factors, tokens, examples, narrow=True)}</div>"
            for rank, factors in enumerate(sides, start=1)
        )
        verdict = _verdict(log_product(sides[0]) - log_product(sides[1]))
        both = f'<div class="side-by-side">{"".join(cards)}</div>'
        yield _section("What decides between them", f"All other factors cancel. {verdict}", both)
    if explanation.factors:
        note = "Their product is the tree's probability."
        table = factor_table(explanation.factors, tokens, examples)
        if "<details" in table:
            note += " Open an event to see sentences from the store."
        yield _section("The factors of reading 1", note, f'<div class="card">{table}</div>')
    if explanation.chart:
        note = (
            "A cell has the labels over the words from its row to its column, each with its "
            "inside probability. Those of reading 1 are blue."
        )
        table = chart_table(explanation.chart, tokens, _brackets(explanation.tree))
        yield _section("The chart", note, f'<div class="card">{table}</div>')


def _verdict(log_odds: float) -> str:
    if not abs(log_odds) > 1e-9:
        return "The two readings are equally likely."
    winner, loser = (1, 2) if log_odds > 0 else (2, 1)
    times = f"<b>{number(abs(log_odds))} times</b>" if math.isfinite(log_odds) else "infinitely"
    return f"By these, reading {winner} is {times} as likely as reading {loser}."


def _section(heading: str, note: str, content: str) -> str:
    return f'<section><h2>{heading}</h2>\n<p class="note">{note}</p>\n{content}</section>'
