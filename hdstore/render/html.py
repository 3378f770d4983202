"""One self-contained page for `parse` or `explain`. It runs no script and fetches nothing."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from hdstore.explanation import Explanation
from hdstore.parser.results import Parse, ParseResult
from hdstore.render import wording
from hdstore.render.differences import constituents, differences
from hdstore.render.page_chart import ChartTable
from hdstore.render.page_reasons import reasons, section
from hdstore.render.page_tables import number
from hdstore.render.results import trouble
from hdstore.render.text import equals
from hdstore.resources import DATA
from hdstore.store.querying.examples import ExampleFinder
from hdstore.trees.drawing.arcs import arcs_picture, dependency_arcs, tree_arcs
from hdstore.trees.drawing.markup import DIFFERENCE_COLOUR, FONT, HEAD_COLOUR, Picture, escaped
from hdstore.trees.drawing.svg import tree_picture
from hdstore.trees.heads import HeadFinder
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
    """Each sentence's readings. `explain` explains a result's first tree, for the first few."""
    sentences = [result for result in results if result.tokens]
    articles, styles = [], []
    for place, result in enumerate(sentences):
        titles = [f"Reading {rank}" for rank in range(1, len(result.parses) + 1)]
        sections = [_heading(result, model), _readings(result.parses, titles, finder)]
        if explain and place < EXPLAINED_SENTENCES and result.status == "ok":
            explanation = explain(result)
            chart, style = _chart(explanation, f"chart{place}")
            why = "\n".join([*_why(result, explanation, finder, examples), chart])
            sections.append(
                f'<details class="why"><summary>Factors and chart</summary>{why}</details>'
            )
            styles.append(style)
        articles.append(sections)
    title = " ".join(sentences[0].tokens) if len(sentences) == 1 else f"{len(sentences)} sentences"
    return page(title, articles, "".join(styles))


def _why(
    result: ParseResult,
    explanation: Explanation,
    finder: HeadFinder | None,
    examples: ExampleFinder | None,
) -> list[str]:
    """The reading that the first is compared with is drawn here, if it is not among the others."""
    drawn, rival = [parse.tree for parse in result.parses], explanation.second_tree
    rank = drawn.index(rival) + 1 if rival in drawn else len(drawn) + 1
    sections = list(reasons(explanation, examples, second=rank))
    if rival is not None and rank > len(drawn):
        parse = explanation.result.parses[1]
        sections.insert(0, _reading(f"Reading {rank}, for comparison", parse, drawn[0], finder))
    return sections


def explanation_page(
    explanation: Explanation,
    finder: HeadFinder | None,
    examples: ExampleFinder | None = None,
    model: str | None = None,
    full: bool = False,
    derivation: bool = False,
) -> str:
    """`full` opens every factor, and folds nothing away in the chart."""
    result = explanation.result
    titles = [wording.reading_title(explanation, at + 1) for at in range(len(result.parses))]
    fractions = explanation.fraction, explanation.second_fraction
    chart, style = _chart(explanation, "chart", full)
    sections = [
        _heading(result, model, explanation.sentence_fraction),
        _readings(result.parses, titles, finder, fractions),
        *reasons(explanation, examples, full, derivation),
        chart,
    ]
    return page(" ".join(result.tokens), [sections], style)


def page(title: str, articles: Iterable[Sequence[str]], more_style: str = "") -> str:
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
{style}{more_style}</style>
</head>
<body>
{body or "<p>There were no sentences to parse.</p>"}
</body>
</html>
"""


def _heading(result: ParseResult, model: str | None, fraction: Fraction | None = None) -> str:
    facts = [f"<b>{escaped(model)}</b>"] if model else []
    if result.count:
        facts.append(wording.parses(result))
    if result.logprob is not None and result.parses:
        facts.append(f"P(sentence) = {number(result.logprob)}{equals(fraction)}")
    problem = trouble(result)
    return (
        f'<header><h1 dir="auto">{escaped(" ".join(result.tokens))}</h1>\n'
        f'<p class="note">{" · ".join(facts)}</p>'
        + (f'<p class="trouble">{escaped(problem)}</p>' if problem else "")
        + "</header>"
    )


def _readings(
    parses: Sequence[Parse],
    titles: Sequence[str],
    finder: HeadFinder | None,
    fractions: Sequence[Fraction | None] = (),
) -> str:
    """The first reading is compared with the second, and every other with the first."""
    if not parses:
        return ""
    figures = [
        _reading(
            titles[at],
            parse,
            parses[at == 0 and len(parses) > 1].tree,
            finder,
            *fractions[at : at + 1],
        )
        for at, parse in enumerate(parses)
    ]
    key = []
    if finder and not dependency_arcs(parses[0].tree, finder):
        key.append('<span class="head">Head words and head children</span> are blue.')
    if len(parses) > 1:
        key.append('<span class="differs">Where the readings differ</span> is orange.')
    return f'<div class="side-by-side">{"".join(figures)}</div><p class="note">{" ".join(key)}</p>'


def _reading(
    title: str,
    parse: Parse,
    rival: Tree,
    finder: HeadFinder | None,
    fraction: Fraction | None = None,
) -> str:
    pictures = _pictures(parse.tree, rival, finder)
    caption = f"<b>{title}</b>"
    if parse.logprob is not None:
        caption += f'<span class="note">P(tree) = {number(parse.logprob)}{equals(fraction)}</span>'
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
    pictures = [tree_picture(tree, finder, differences(tree, rival, finder))]
    if finder and not dependency_arcs(tree, finder) and (arcs := tree_arcs(tree, finder)):
        moved = {arc.dependent for arc in set(arcs) - set(tree_arcs(rival, finder))}
        pictures.append(arcs_picture(tree.words(), arcs, moved))
    return pictures


def framed(picture: Picture) -> str:
    """A picture that shrinks a little to fit, and then scrolls."""
    least = picture.width * _SMALLEST_SCALE
    return f'<div class="picture" style="--least: {least:.0f}px">{picture.svg()}</div>'


def _percent(p: float) -> str:
    if 0 < p < 0.0005:
        return "&lt; 0.1%"
    return "&gt; 99.9%" if 0.9995 < p < 1 - 1e-12 else f"{p:.1%}"


def _chart(explanation: Explanation, name: str, full: bool = False) -> tuple[str, str]:
    """Its section, and the style that goes with it."""
    entries, tokens = explanation.chart, explanation.result.tokens
    if not entries:
        return "", ""
    used = constituents(explanation.tree) if explanation.tree else []
    table = ChartTable(entries, tokens, used, name, full)
    note, style = wording.chart_note(entries), table.style()
    if explanation.tree:
        note += f" The labels of {wording.first_name(explanation)} are blue."
    if style:
        note += " Point at an entry to light up those that made it."
    return section("The chart", note, f'<div class="card">{table.html()}</div>'), style
