"""Writes what `parse` found, in the format that was asked for."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import asdict

from hdstore.api import Store
from hdstore.cli import console
from hdstore.cli.parse_input import ParseInput
from hdstore.explanation import Explanation
from hdstore.models.registry import ModelChoice
from hdstore.parser.results import ParseResult, Sentence
from hdstore.render import results as render
from hdstore.text.tables import printable
from hdstore.trees.heads import HeadFinder

_SAY_WHAT_WENT_WRONG = ("json", "tree", "html")


def watched(
    results: Iterable[ParseResult], given: ParseInput, format: str
) -> Iterator[ParseResult]:
    """The same results, with their progress, and any trouble that the format hides, on stderr."""
    reporter = console.reporter()
    shows_bar = sys.stderr.isatty() and not sys.stdout.isatty() and not given.is_typed
    total = given.total() if shows_bar else None
    if shows_bar:
        reporter.progress("Parsing", 0, total)
    for number, result in enumerate(results, 1):
        if format not in _SAY_WHAT_WENT_WRONG and (problem := render.trouble(result)):
            reporter.notice(f"{given.place(number)}: {printable(problem)}")
        yield result
        if shows_bar:
            reporter.progress("Parsing", number, total)


def write_results(
    results: Iterable[ParseResult], format: str, store: Store, choice: ModelChoice, tagged: bool
) -> None:
    if format == "html":
        texts: Iterable[str] = [_page(results, store, choice, tagged)]
    else:
        texts = _texts(results, format, store, choice)
    for text in texts:
        console.write(text)
        sys.stdout.flush()


def _texts(
    results: Iterable[ParseResult], format: str, store: Store, choice: ModelChoice
) -> Iterator[str]:
    if format == "tree":
        width = console.width(sys.stdout)
        for number, result in enumerate(results):
            yield ("\n" if number else "") + render.as_drawing(result, width)
    elif format == "conllu":
        heads = store.head_finder()
        for number, result in enumerate(results, 1):
            yield render.as_conllu(result, heads, number)
    elif format == "svg":
        yield picture(results, store, choice)
    else:
        line = {"brackets": render.as_brackets, "json": render.as_json, "prolog": render.as_prolog}
        yield from map(line[format], results)


def picture(results: Iterable[ParseResult], store: Store, choice: ModelChoice) -> str:
    from hdstore.trees.drawing.svg import trees_svg

    trees = [parse.tree for result in results for parse in result.parses]
    return trees_svg(trees, heads_for(store, choice))


def _page(results: Iterable[ParseResult], store: Store, choice: ModelChoice, tagged: bool) -> str:
    from hdstore.render.html import parse_page
    from hdstore.store.querying.examples import example_finder

    def explain(result: ParseResult) -> Explanation:
        tags = tuple(result.tree.tags()) if tagged and result.tree else None
        return store.explain(Sentence(result.tokens, tags), **asdict(choice), chart=True)

    finder, examples = heads_for(store, choice), example_finder(store.database)
    return parse_page(results, finder, choice.name, explain=explain, examples=examples)


def heads_for(store: Store, choice: ModelChoice) -> HeadFinder | None:
    """An imported grammar has no heads."""
    return store.head_finder() if choice.grammar is None else None
