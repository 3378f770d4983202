"""A factor on a page: a row of a table, which opens to show its counts and example sentences."""

from itertools import groupby
from math import log

from hdstore.explanation.terms import Term
from hdstore.parser.results import Factor
from hdstore.render import wording
from hdstore.render.text import probability
from hdstore.store.querying.examples import Example, ExampleFinder, example_keys
from hdstore.trees.drawing.markup import escaped

_LOG_TEN = log(10)


def number(logprob: float) -> str:
    """exp(`logprob`), with a power of ten if it is very small or very large."""
    if logprob > 9:
        tens = int(logprob / _LOG_TEN)
        return f"{probability(logprob - tens * _LOG_TEN)}&nbsp;×&nbsp;10<sup>{tens}</sup>"
    mantissa, _, exponent = probability(logprob).partition("e")
    power = f"&nbsp;×&nbsp;10<sup>{exponent.replace('-', '−')}</sup>"
    return mantissa + (power if exponent else "")


def term_row(term: Term, examples: ExampleFinder | None, is_open: bool) -> str:
    event = f"<code>{escaped(term.event)}</code>"
    sources = "".join(_source(factor, examples) for factor in term.factors)
    return (
        f'<tr><td class="part">{term.part or ""}</td>'
        f'<td class="event">{_folded(event, sources, is_open)}</td>'
        f'<td class="figure note">{wording.relative_frequency(term)}</td>'
        f'<td class="figure">{number(term.logprob)}</td></tr>\n'
    )


def _source(factor: Factor, examples: ExampleFinder | None) -> str:
    counts = wording.evidence(factor)
    counts = counts and f'<span class="source">{escaped(counts)}</span>'
    sentences = _evidence(factor, examples) if examples and example_keys(factor) else ""
    if factor.step is None:
        return (counts and f'<div class="step">{counts}</div>') + sentences
    step = f"{escaped(factor.step)}: <b>{number(factor.logprob)}</b> {counts}"
    return f'<div class="step">{_folded(step, sentences)}</div>'


def _folded(summary: str, content: str, is_open: bool = False) -> str:
    if not content:
        return f'<div class="closed">{summary}</div>'
    return f"<details{' open' * is_open}><summary>{summary}</summary>{content}</details>"


def _evidence(factor: Factor, examples: ExampleFinder) -> str:
    keys = ", ".join(
        f"{column.replace('_', ' ')} <code>{escaped(str(value))}</code>"
        for column, value in example_keys(factor).items()
    )
    items = "".join(map(_example, examples(factor)))
    if not items:
        return f'<div class="evidence"><p class="note">No counted tree has {keys}.</p></div>'
    return f'<div class="evidence"><p class="note">With {keys}:</p><ul>{items}</ul></div>'


def _example(example: Example) -> str:
    parts = []
    for in_phrase, words in groupby(enumerate(example.words), lambda at: at[0] in example.phrase):
        text = " ".join(
            f"<b>{escaped(word)}</b>" if position in example.marked else escaped(word)
            for position, word in words
        )
        parts.append(f"<mark>{text}</mark>" if in_phrase else text)
    place = escaped(f"{example.treebank}:{example.tree}")
    return f'<li dir="auto">{" ".join(parts)} <span class="note">{place}</span></li>'
