"""An explanation for a terminal, and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

from hdstore.explanation import Explanation
from hdstore.parser.results import Factor, log_product
from hdstore.render.chart import draw_chart
from hdstore.render.drawing import draw_tree
from hdstore.render.results import caption, finite, json_line, result_record, trouble
from hdstore.render.text import pad, probability, wrap
from hdstore.text.tables import display_width, printable
from hdstore.trees.heads import HeadFinder

_ROOM_FOR_EVENT = 28
_READ_AT_A_GLANCE = 20  # factors


def explanation_text(explanation: Explanation, finder: HeadFinder | None, width: int = 80) -> str:
    return "\n\n".join(_sections(explanation, finder, width)) + "\n"


def explanation_json(explanation: Explanation) -> str:
    factor_lists = ("factors", "only_best", "only_second")
    return json_line(
        result_record(explanation.result)
        | {"head_words": explanation.head_words}
        | {name: [asdict(one) for one in getattr(explanation, name)] for name in factor_lists}
        | {"chart": [asdict(one) | {"logprob": finite(one.logprob)} for one in explanation.chart]}
    )


def _sections(explanation: Explanation, finder: HeadFinder | None, width: int) -> Iterator[str]:
    def prose(text: str) -> str:
        return "\n".join(wrap(text, width))

    result = explanation.result
    drawings = [
        f"{draw_tree(parse.tree, width, finder)}\n{caption(result, parse, rank, width)}".rstrip()
        for rank, parse in enumerate(result.parses[:2], 1)
    ]
    yield from drawings[:1]
    if result.logprob is not None and len(result.parses) > 1:
        yield prose(f"P(sentence) = {probability(result.logprob)}, the sum over its parses")
    if problem := trouble(result):
        yield prose(problem)
    if explanation.factors:
        yield _factor_table(explanation.factors, width)
    if len(drawings) > 1:
        yield "The second reading:"
        yield drawings[1]
        sides = {"first": explanation.only_best, "second": explanation.only_second}
        for side, factors in sides.items():
            if len(factors) > _READ_AT_A_GLANCE:
                yield f"Only the {side} reading has, with the strongest first:"
                yield _factor_table(sorted(factors, key=lambda one: -abs(one.logprob)), width)
            elif factors:
                yield f"Only the {side} reading has:"
                yield _factor_table(factors, width)
        yield prose(_verdict(log_product(sides["first"]) - log_product(sides["second"])))
    if explanation.chart:
        yield prose(
            "The chart. A cell has the labels over the words from its row to its column, "
            "each with its inside probability:"
        )
        yield draw_chart(explanation.chart, result.tokens, width)


def _verdict(log_odds: float) -> str:
    if abs(log_odds) < 1e-9:
        return "The two readings are equally likely."
    if log_odds > 0:
        return f"So the first reading is {probability(log_odds)} times as likely as the second."
    return f"By these factors the second reading is {probability(-log_odds)} times as likely."


def _factor_table(factors: Sequence[Factor], width: int) -> str:
    """Events can be long, so they stand last, or on a line of their own if little room is left."""
    rows = [("p", "count", "level", "view")]
    rows += [(probability(one.logprob), _fraction(one), _level(one), one.view) for one in factors]
    used = [column for column in zip(*rows, strict=True) if any(column[1:])]
    widths = [max(map(display_width, column)) + 2 for column in used]
    indent = sum(widths) if width - sum(widths) >= _ROOM_FOR_EVENT else widths[0]
    lines = []
    events = ["event", *(factor.event for factor in factors)]
    for row, event in zip(zip(*used, strict=True), events, strict=True):
        padded = list(map(pad, row, widths))
        if indent == sum(widths):
            opening, details = "".join(padded), []
        else:
            opening, details = padded[0], wrap(", ".join(filter(None, row[1:])), width - indent - 2)
        first, *rest = wrap(event, width - indent, hanging=2)
        lines += [opening + first, *(" " * indent + line for line in rest)]
        lines += [" " * (indent + 2) + line for line in details]
    product = probability(log_product(factors))
    lines += ["─" * max(widths[0] - 2, len(product)), f"{pad(product, widths[0] - 2)}  the product"]
    return "\n".join(lines)


def _level(factor: Factor) -> str:
    """Nothing where the view is its own only level."""
    return "" if factor.level == factor.view else printable(factor.level or "")


def _fraction(factor: Factor) -> str:
    if factor.count is None or factor.total is None:
        return ""
    return f"{factor.count:.10g}/{factor.total:.10g}"
