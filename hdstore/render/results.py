"""A sentence's parses in each format of `hdstore parse` that is written a sentence at a time."""

import json
import math

from hdstore.parser.results import Parse, ParseResult
from hdstore.render.drawing import draw_tree
from hdstore.render.text import probability, wrap
from hdstore.trees.heads import HeadFinder
from hdstore.trees.writing import to_conllu, to_prolog

_TROUBLE = {"no-parse": "no parse", "fallback": "fallback tree", "too-long": "too long"}


def trouble(result: ParseResult) -> str | None:
    """What went wrong with a sentence, if anything did. A blank line is no trouble."""
    if result.status == "ok" or (result.status == "no-parse" and not result.tokens):
        return None
    return _TROUBLE[result.status] + (f": {result.reason}" if result.reason else "")


def as_brackets(result: ParseResult) -> str:
    """One line, however many parses there are."""
    return "\t".join(str(parse.tree) for parse in result.parses) + "\n"


def result_record(result: ParseResult) -> dict[str, object]:
    return {
        "tokens": result.tokens,
        "status": result.status,
        **({"reason": result.reason} if result.reason else {}),
        "logprob": finite(result.logprob),
        "count": result.count,
        "parses": [
            {
                "tree": str(parse.tree),
                "logprob": finite(parse.logprob),
                "posterior": parse.posterior,
            }
            for parse in result.parses
        ],
    }


def finite(number: float | None) -> float | None:
    """JSON has no infinity."""
    return number if number is not None and math.isfinite(number) else None


def json_line(record: object) -> str:
    text = json.dumps(record, ensure_ascii=False)
    # Some readers end a line at these too.
    return text.translate({code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}) + "\n"


def as_json(result: ParseResult) -> str:
    return json_line(result_record(result))


def as_prolog(result: ParseResult) -> str:
    """One line, with a clause for each parse."""
    return " ".join(to_prolog(parse.tree) for parse in result.parses) + "\n"


def as_conllu(result: ParseResult, finder: HeadFinder, number: int) -> str:
    """A block for each parse. A sentence with none keeps its place, with its heads left open."""
    if not result.tokens:
        return ""
    status = "" if result.status == "ok" else f"# status = {result.status}\n"
    if not result.parses:
        rows = [f"{n}\t{word}" + "\t_" * 8 + "\n" for n, word in enumerate(result.tokens, 1)]
        return (
            f"# sent_id = {number}\n{status}# text = {' '.join(result.tokens)}\n{''.join(rows)}\n"
        )
    return "".join(
        f"# sent_id = {number}{f'-{rank}' if rank > 1 else ''}\n{status}"
        f"{to_conllu(parse.tree, finder)}\n"
        for rank, parse in enumerate(result.parses, 1)
    )


def as_drawing(result: ParseResult, width: int) -> str:
    """Each tree, with its probability under it."""
    blocks = [
        f"{draw_tree(parse.tree, width)}\n{caption(result, parse, rank, width)}".rstrip("\n")
        for rank, parse in enumerate(result.parses, 1)
    ]
    if problem := trouble(result):
        blocks.append("\n".join(wrap(problem, width)))
    return "\n\n".join(blocks) + "\n" if blocks else ""


def caption(result: ParseResult, parse: Parse, rank: int, width: int) -> str:
    parts = []
    if parse.logprob is not None:
        parts.append(f"P(tree) = {probability(parse.logprob)}")
    if parse.posterior is not None:
        parts.append(f"P(tree | sentence) = {parse.posterior:.3g}")
    if result.count == 1:
        parts.append("the only parse")
    elif result.count:
        parts.append(f"parse {rank} of {_count(result.count)}")
    elif len(result.parses) > 1:
        parts.append(f"parse {rank}")
    line = "   ".join(parts)
    return "\n" + (line if len(line) <= width else "\n".join(parts))


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**12 else f"about 10^{round(math.log10(count))}"
