"""What the models share that give P(tree | sentence), and take P(sentence) from markov."""

from collections import defaultdict
from math import exp, fsum, inf, log

from hdstore.parser.results import ChartEntry, Factor, ParseResult
from hdstore.trees.heads import HeadFinder, headed_nodes


def constant_factors(view: str, event: str, logprob: float, span: tuple[int, int]) -> list[Factor]:
    """In several equal factors, if a long sentence's would be too small for a float."""
    parts = 1 + int(abs(logprob) // 600) if logprob > -inf else 1
    event += f", to the power 1/{parts}" * (parts > 1)
    return [Factor(view, event, exp(logprob / parts), span)] * parts


def chart_of_parses(result: ParseResult, finder: HeadFinder) -> list[ChartEntry]:
    """Each label over each span of a parse, with its share of the parses that are listed."""
    total = fsum(parse.posterior or 0.0 for parse in result.parses)
    found: defaultdict[tuple[int, int, str], float] = defaultdict(float)
    for parse in result.parses:
        if parse.posterior:
            nodes = headed_nodes(parse.tree, finder)
            for key in {(node.stop - node.start, node.start, node.label) for node in nodes}:
                found[key] += parse.posterior / total
    return [
        ChartEntry(start, start + width, label, (result.logprob or 0) + log(p), min(p, 1.0))
        for (width, start, label), p in sorted(found.items())
    ]
