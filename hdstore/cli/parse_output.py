"""Writes what `parse` found, in the format that was asked for."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from functools import partial
from itertools import chain, islice

from hdstore.api import Store
from hdstore.batch.conllu_input import TagColumn
from hdstore.cli import console
from hdstore.cli.parse_input import ParseInput
from hdstore.models.registry import ModelChoice
from hdstore.parser.results import ParseResult, Sentence
from hdstore.render import results as render
from hdstore.text.tables import printable
from hdstore.trees.heads import DependencyHeads, HeadFinder, HeadRules

_SAY_WHAT_WENT_WRONG = ("json", "tree", "html")


def _watched(
    results: Iterable[ParseResult], given: ParseInput, format: str | None
) -> Iterator[ParseResult]:
    """The same results, with their progress, and any trouble that the format hides, on stderr."""
    reporter = console.reporter()
    shows_bar = sys.stderr.isatty() and not sys.stdout.isatty() and not given.is_typed
    total = given.total() if shows_bar else None
    if shows_bar:
        reporter.progress("Parsing", 0, total)
    for number, result in enumerate(results, 1):
        if format not in _SAY_WHAT_WENT_WRONG and (problem := render.trouble(result)):
            reporter.notice(f"{given.place(number, result)}: {printable(problem)}")
        yield result
        if shows_bar:
            reporter.progress("Parsing", number, total)


def write_results(
    results: Iterator[ParseResult],
    given: ParseInput,
    format: str | None,
    store: Store,
    choice: ModelChoice,
) -> None:
    """With no format, CoNLL-U is answered in kind, and anything else in brackets."""
    results = _watched(results, given, format)
    if format is None:
        results = chain(list(islice(results, 1)), results)
        format = "conllu" if given.is_conllu else "brackets"
    if format == "html":
        texts: Iterable[str] = [_page(results, store, choice, given.tagged)]
    else:
        texts = _texts(results, format, store, choice)
    for text in texts:
        console.write(text)
        sys.stdout.flush()


def _texts(
    results: Iterable[ParseResult], format: str, store: Store, choice: ModelChoice
) -> Iterator[str]:
    if format == "tree":
        width, finder = console.width(sys.stdout), heads_for(store, choice)
        # With other finders, each phrase would show its head word.
        finder = finder if isinstance(finder, DependencyHeads) else None
        exact = (
            None
            if choice.smoothing
            else partial(store.fraction, model=choice.model, grammar=choice.grammar)
        )
        for number, result in enumerate(results):
            yield ("\n" if number else "") + render.as_drawing(result, width, finder, exact)
    elif format == "conllu":
        # A grammar has no heads of its own, and the store's serve only if they are for phrases.
        heads = store.head_finder()
        if choice.grammar is not None and isinstance(heads, DependencyHeads):
            heads = HeadRules.load("english").head_index
        for number, result in enumerate(results, 1):
            yield render.as_conllu(result, heads, number)
    elif format == "json":
        finder = heads_for(store, choice)
        yield from (render.as_json(result, finder) for result in results)
    elif format == "svg":
        yield picture(results, store, choice)
    else:
        line = {"brackets": render.as_brackets, "prolog": render.as_prolog}
        yield from map(line[format], results)


def picture(results: Iterable[ParseResult], store: Store, choice: ModelChoice) -> str:
    from hdstore.trees.drawing.svg import trees_svg

    trees = [parse.tree for result in results for parse in result.parses]
    return trees_svg(trees, heads_for(store, choice))


def _page(results: Iterable[ParseResult], store: Store, choice: ModelChoice, tagged: bool) -> str:
    from hdstore.explanation import Explanation
    from hdstore.render.html import parse_page
    from hdstore.store.querying.examples import example_finder

    def explain(result: ParseResult) -> Explanation:
        tags = tuple(result.tree.tags()) if tagged and result.tree else None
        sentence = Sentence(result.tokens, tags, offsets=result.offsets)
        return store.explain(sentence, **asdict(choice), chart=True, tree=result.tree)

    finder, examples = heads_for(store, choice), example_finder(store.database)
    return parse_page(results, finder, choice.name, explain=explain, examples=examples)


def heads_for(store: Store, choice: ModelChoice) -> HeadFinder | None:
    """An imported grammar has no heads."""
    return store.head_finder() if choice.grammar is None else None


def tag_column(store: Store, choice: ModelChoice) -> TagColumn:
    """Dependency trees have universal tags, and other trees their treebank's own."""
    return "upos" if isinstance(heads_for(store, choice), DependencyHeads) else "xpos"
