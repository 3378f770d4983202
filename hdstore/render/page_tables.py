"""The tables of the HTML page: factors with their example sentences, and the chart."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from math import log

from hdstore.parser.results import ChartEntry, Constituent, Factor, log_product
from hdstore.render.text import probability
from hdstore.store.querying.examples import Example, ExampleFinder, example_keys
from hdstore.trees.drawing.markup import escaped

_LABELS_IN_CELL = 4
_WORDS_OF_SPAN = 7
_LOG_TEN = log(10)


def number(logprob: float) -> str:
    """exp(`logprob`), with a power of ten if it is very small or very large."""
    if logprob > 9:
        tens = int(logprob / _LOG_TEN)
        return f"{probability(logprob - tens * _LOG_TEN, 3)}&nbsp;×&nbsp;10<sup>{tens}</sup>"
    mantissa, _, exponent = probability(logprob, 4 if logprob > 6 else 3).partition("e")
    power = f"&nbsp;×&nbsp;10<sup>{exponent.replace('-', '−')}</sup>"
    return mantissa + (power if exponent else "")


def factor_table(
    factors: Sequence[Factor],
    tokens: Sequence[str],
    examples: ExampleFinder | None,
    narrow: bool = False,
) -> str:
    """A `narrow` table has each factor's words, view and level under its event, not beside it."""
    if not factors:
        return '<p class="note">Nothing.</p>'
    sources = {
        "Over": [escaped(_words(tokens, *one.span)) for one in factors],
        "View": [escaped(one.view) for one in factors],
        "Level": [escaped(one.level or "") if one.level != one.view else "" for one in factors],
    }
    below = (
        " · ".join(filter(None, (over, view, level and f"level {level}")))
        for over, view, level in zip(*sources.values(), strict=True)
    )
    events = [
        _event(factor, text if narrow else "", examples)
        for factor, text in zip(factors, below, strict=True)
    ]
    columns = [
        ("Event", "event", events),
        *((name, "source", cells) for name, cells in sources.items() if not narrow),
        ("Count", "figure", [_fraction(factor) for factor in factors]),
        ("p", "figure", [number(factor.logprob) for factor in factors]),
    ]
    columns = [column for column in columns if any(column[2])]
    heading = "".join(f'<th class="{kind}">{name}</th>' for name, kind, _ in columns)
    rows = (
        "".join(f'<td class="{kind}">{cells[row]}</td>' for _, kind, cells in columns)
        for row in range(len(factors))
    )
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    return (
        f'<div class="scrolls"><table class="factors"><thead><tr>{heading}</tr></thead>\n'
        f'<tbody>{body}</tbody><tfoot><tr><td colspan="{len(columns) - 1}">Product</td>'
        f'<td class="figure">{number(log_product(factors))}</td></tr></tfoot></table></div>'
    )


def _event(factor: Factor, below: str, examples: ExampleFinder | None) -> str:
    event = f"<code>{escaped(factor.event)}</code>"
    if below:
        event += f'<span class="source below">{below}</span>'
    if examples and example_keys(factor):
        return f"<details><summary>{event}</summary>{_evidence(factor, examples)}</details>"
    return f'<div class="closed">{event}</div>'


def _words(tokens: Sequence[str], start: int, end: int) -> str:
    words = list(tokens[start:end])
    return " ".join(words if len(words) <= _WORDS_OF_SPAN else [*words[:3], "…", *words[-3:]])


def _fraction(factor: Factor) -> str:
    if factor.count is None or factor.total is None:
        return ""
    return f'{factor.count:,.10g} <span class="note">/ {factor.total:,.10g}</span>'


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


def chart_table(
    entries: Iterable[ChartEntry], tokens: Sequence[str], used: Collection[Constituent]
) -> str:
    """The CKY triangle: row `start`, column `end`. The labels in `used` come first."""
    cells = defaultdict(list)
    for entry in entries:
        cells[entry.start, entry.end].append(entry)
    heading = "".join(f"<th>{escaped(token)}</th>" for token in tokens)
    rows = []
    for start, token in enumerate(tokens):
        gap = f'<td class="void" colspan="{start}"></td>' if start else ""
        row = "".join(_cell(cells[start, end], used) for end in range(start + 1, len(tokens) + 1))
        rows.append(f"<tr><th>{escaped(token)}</th>{gap}{row}</tr>\n")
    return (
        f'<div class="scrolls"><table class="chart"><thead><tr><th></th>{heading}</tr></thead>\n'
        f"<tbody>{''.join(rows)}</tbody></table></div>"
    )


def _cell(entries: list[ChartEntry], used: Collection[Constituent]) -> str:
    def is_used(entry: ChartEntry) -> bool:
        return (entry.label, entry.start, entry.end) in used

    entries.sort(key=lambda one: (not is_used(one), -one.posterior, -one.logprob, one.label))
    lines = [
        f'<div class="{"entry used" if is_used(entry) else "entry"}" '
        f'title="P(label here | sentence) = {entry.posterior:.3g}">'
        f"<b>{escaped(entry.label)}</b> <span>{number(entry.logprob)}</span></div>"
        for entry in entries
    ]
    shown, hidden = "".join(lines[:_LABELS_IN_CELL]), lines[_LABELS_IN_CELL:]
    if hidden:
        shown += f"<details><summary>{len(hidden)} more</summary>{''.join(hidden)}</details>"
    return f'<td class="filled">{shown}</td>' if any(map(is_used, entries)) else f"<td>{shown}</td>"
