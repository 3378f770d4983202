"""The two weights of an edge among dependencies: its part of log P(tree), and the evidence."""

from math import log

from hdstore.models.markov.kernel import factors
from hdstore.models.markov.kernel.arc_items import (
    EARLIER,
    MARKER,
    OPTION,
    OWN_RELATION,
    PREVIOUS,
    Pass,
    field,
)
from hdstore.models.markov.kernel.factors import log_factor
from hdstore.models.markov.kernel.tagger import EMISSION, LEXICON, POSTERIOR
from hdstore.parser.compiled import inlined

# Places in `Context.powers`.
POWERS = ("tagger", "marker", "valency", "next_word", "edge_word", "agreement", "relation")
_TAGGER, _MARKED, _VALENCY, _NEXT_WORD, _EDGE_WORD, _AGREEMENT, _RELATION = range(7)


@inlined
def set_head(at: Pass, head: int, side: int, state: int) -> None:
    event = at.memo.event
    tag = at.lattice.tags[head, field(state, OPTION)]
    event[factors.HEAD_WORD], event[factors.SIDE] = head, side + 1
    event[factors.HEAD_TAG], event[factors.HEAD_CHILD] = tag, at.model.upos[tag]
    event[factors.LABEL] = at.model.relations[field(state, OWN_RELATION)]


@inlined
def set_dependent(at: Pass, word: int, state: int) -> None:
    event = at.memo.event
    event[factors.TAG] = at.lattice.tags[word, field(state, OPTION)]
    event[factors.UPOS] = at.model.upos[event[factors.TAG]]
    event[factors.SIBLING] = at.model.relations[field(state, OWN_RELATION)]


@inlined
def log_of(at: Pass, factor: int, outcome: int) -> float:
    return log_factor(at.estimates, at.rows, at.memo, factor, outcome, 0.0)


@inlined
def weigh_dependent(at: Pass, word: int, state: int) -> tuple[float, float]:
    """p2 or ptop for the event at hand, and the evidence of the word itself."""
    event, powers, option = at.memo.event, at.context.powers, field(state, OPTION)
    options = at.lattice.options
    weight = log_of(at, factors.P_UPOS, event[factors.UPOS])
    weight += log_of(at, factors.P_TAG, event[factors.TAG])
    weight += log(options[word, option, EMISSION]) + log_factor(
        at.estimates, at.rows, at.memo, factors.P_WORD, word, options[word, option, LEXICON]
    )
    head, event[factors.HEAD_WORD] = event[factors.HEAD_WORD], word
    relation = at.model.relations[field(state, OWN_RELATION)]
    evidence = powers[_RELATION] * log_of(at, factors.BY_RELATION, relation)
    event[factors.HEAD_WORD] = head
    return weight, evidence + powers[_TAGGER] * log(options[word, option, POSTERIOR])


@inlined
def weigh_marker(at: Pass, state: int) -> float:
    """What the marker in a dependent's closed half says of the arc at hand."""
    marker = field(state, MARKER) - 1
    return (
        0.0
        if marker < 0
        else float(at.context.powers[_MARKED]) * log_of(at, factors.BY_MARKER, marker)
    )


@inlined
def weigh_agreement(at: Pass) -> float:
    features, event, differing = at.context.features, at.memo.event, 0
    for feature in range(features.shape[1]):
        ours, theirs = (
            features[event[factors.HEAD_TAG], feature],
            features[event[factors.TAG], feature],
        )
        differing += (ours != theirs) & (ours > 0) & (theirs > 0)
    outcome = min(differing, at.context.most_differing)
    return float(at.context.powers[_AGREEMENT]) * log_of(at, factors.BY_AGREEMENT, outcome)


@inlined
def set_extent(at: Pass, head: int, end: int) -> None:
    """Sets the conditions that a half's words decide."""
    event, context = at.memo.event, at.context
    start, stop = min(head, end), max(head, end) + 1
    event[factors.REACH] = context.reaches[min(stop - start - 1, len(context.reaches) - 1)]
    event[factors.BRACKETS] = max(-1, min(1, context.depth[stop] - context.depth[start]))
    event[factors.PUNCTUATION] = min(
        context.punctuation[stop] - context.punctuation[start], context.most_punctuation
    )


@inlined
def weigh_step(
    at: Pass, head: int, side: int, end: int, state: int, outcome: int
) -> tuple[float, float]:
    """p1 of a relation or STOP after a half, whose extent has been set; and the evidence."""
    event, context, relations = at.memo.event, at.context, at.model.relations
    set_head(at, head, side, state)
    event[factors.PREVIOUS] = relations[field(state, PREVIOUS)]
    event[factors.EARLIER] = relations[field(state, EARLIER)]
    weight = log_of(at, factors.P_SIBLING, outcome)
    evidence = context.powers[_VALENCY] * log_of(at, factors.BY_VALENCY, outcome)
    event[factors.HEAD_WORD] = end + 1 - 2 * side  # past either end, no word
    evidence += context.powers[_NEXT_WORD] * log_of(at, factors.BY_NEXT_WORD, outcome)
    event[factors.HEAD_WORD] = end
    evidence += context.powers[_EDGE_WORD] * log_of(at, factors.BY_EDGE_WORD, outcome)
    return weight, evidence


@inlined
def weigh_root(at: Pass, head: int, sense: int) -> tuple[float, float]:
    """ptop with the root's relation, and the evidence."""
    event = at.memo.event
    for column in range(len(event)):
        event[column] = 0
    set_dependent(at, head, sense)
    relation = event[factors.SIBLING]
    event[factors.HEAD_WORD], event[factors.SIBLING] = -1, at.context.top
    weight, evidence = weigh_dependent(at, head, sense)
    event[factors.LABEL], event[factors.HEAD_TAG] = at.context.top, event[factors.TAG]
    event[factors.HEAD_WORD] = head
    weight += log_of(at, factors.P_HEAD, relation)
    return weight, evidence
