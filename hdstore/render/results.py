"""A sentence's parses in each format of `hdstore parse` that is written a sentence at a time."""

import json
import math
import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction

from hdstore.parser.results import Parse, ParseResult
from hdstore.parser.rows import parsed_block
from hdstore.render.drawing import draw_tree
from hdstore.render.text import equals, large_count, probability, wrap
from hdstore.trees.annotation import parse_feats
from hdstore.trees.formats.conllu import BLANK, Row
from hdstore.trees.heads import DependencyHeads, HeadFinder
from hdstore.trees.tree import Arc, Tree
from hdstore.trees.writing import to_prolog

_TROUBLE = {"no-parse": "no parse", "fallback": "fallback tree", "too-long": "too long"}
_STATUS = re.compile(f"# status = ({'|'.join(_TROUBLE)})")  # an earlier run's
_SAID_ONCE = re.compile(r"#\s*(sent_id|newdoc|newpar|global)\b")


def trouble(result: ParseResult) -> str | None:
    """What went wrong with a sentence, if anything did. A blank line is no trouble."""
    if result.status == "ok" or (result.status == "no-parse" and not result.tokens):
        return None
    return _TROUBLE[result.status] + (f": {result.reason}" if result.reason else "")


def as_brackets(result: ParseResult) -> str:
    """One line, however many parses there are."""
    return "\t".join(str(parse.tree) for parse in result.parses) + "\n"


def result_record(result: ParseResult, finder: HeadFinder | None = None) -> dict[str, object]:
    """With the head finder of a store of dependency trees, each parse has its arcs too."""
    parses = []
    for parse in result.parses:
        record: dict[str, object] = {
            "tree": str(parse.tree),
            "logprob": finite(parse.logprob),
            "posterior": parse.posterior,
        }
        if isinstance(finder, DependencyHeads):
            record["arcs"] = list(map(_arc, parsed_block(result, parse.tree, finder).words))
        parses.append(record)
    name = _sent_id(result)
    return {
        **({"sent_id": name} if name else {}),
        "tokens": result.tokens,
        **({} if result.offsets is None else {"offsets": result.offsets}),
        "status": result.status,
        **({"reason": result.reason} if result.reason else {}),
        "logprob": finite(result.logprob),
        "count": result.count,
        "parses": parses,
    }


def _arc(row: Row) -> dict[str, object]:
    lemma, xpos = (None if column == BLANK else column for column in (row.lemma, row.xpos))
    said = row.form, row.upos, row.deprel, int(row.head), lemma, xpos, parse_feats(row.feats)
    return Arc(int(row.id), *said)._asdict()


def finite(number: float | None) -> float | None:
    """JSON has no infinity."""
    return number if number is not None and math.isfinite(number) else None


def json_line(record: object) -> str:
    text = json.dumps(record, ensure_ascii=False)
    # Some readers end a line at these too.
    return text.translate({code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}) + "\n"


def as_json(result: ParseResult, finder: HeadFinder | None = None) -> str:
    return json_line(result_record(result, finder))


def as_prolog(result: ParseResult) -> str:
    """One line, with a clause for each parse."""
    return " ".join(to_prolog(parse.tree) for parse in result.parses) + "\n"


def as_conllu(result: ParseResult, finder: HeadFinder, number: int) -> str:
    """A block for each parse. A sentence with none keeps its place. `number` is its default id."""
    if not result.tokens:
        return ""
    given_id = _sent_id(result)
    texts = []
    for rank, tree in enumerate([parse.tree for parse in result.parses] or [None], 1):
        block = parsed_block(result, tree, finder)
        comments = [line for line in block.comments if not _STATUS.fullmatch(line)]
        if rank > 1:
            comments = [line for line in comments if not _SAID_ONCE.match(line)]
        if rank > 1 or not given_id:
            comments.insert(0, f"# sent_id = {given_id or number}{f'-{rank}' if rank > 1 else ''}")
        if result.status != "ok":
            comments.append(f"# status = {result.status}")
        texts.append(f"{block._replace(comments=comments)}\n")
    return unicodedata.normalize("NFC", "".join(texts))


def _sent_id(result: ParseResult) -> str | None:
    return result.source.metadata.get("sent_id") if result.source else None


def as_drawing(
    result: ParseResult,
    width: int,
    finder: HeadFinder | None = None,
    exact: Callable[[Tree], Fraction | None] | None = None,
) -> str:
    """Each tree, with its probability under it: as a fraction too, if `exact` gives one."""
    blocks = []
    for rank, parse in enumerate(result.parses, 1):
        caption = _caption(result, parse, rank, width, exact(parse.tree) if exact else None)
        blocks.append(f"{draw_tree(parse.tree, width, finder)}\n{caption}".rstrip("\n"))
    if problem := trouble(result):
        blocks.append("\n".join(wrap(problem, width)))
    return "\n\n".join(blocks) + "\n" if blocks else ""


def _caption(
    result: ParseResult, parse: Parse, rank: int, width: int, fraction: Fraction | None
) -> str:
    parts = []
    if parse.logprob is not None:
        parts.append(f"P(tree) = {probability(parse.logprob)}{equals(fraction)}")
    if parse.posterior is not None:
        parts.append(f"P(tree | sentence) = {parse.posterior:.3g}")
    if result.count == 1:
        parts.append("the only parse")
    elif result.count:
        parts.append(f"parse {rank} of {large_count(result.count)}")
    elif len(result.parses) > 1:
        parts.append(f"parse {rank}")
    line = "   ".join(parts)
    return "\n" + (line if len(line) <= width else "\n".join(parts))
