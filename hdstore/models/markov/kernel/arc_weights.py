"""Asks for the two weights of the newest edge: its part of log P(tree), and the evidence."""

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
from hdstore.models.markov.kernel.tagger import EMISSION, LEXICON, POSTERIOR
from hdstore.models.markov.kernel.tally import ask
from hdstore.parser.compiled import inlined, subroutine

# Places in `Context.powers`.
POWERS = ("tagger", "marker", "valency", "next_word", "edge_word", "agreement", "relation")
_TAGGER, _MARKED, _VALENCY, _NEXT_WORD, _EDGE_WORD, _AGREEMENT, _RELATION = range(7)


@inlined
def set_head(at: Pass, head: int, side: int, state: int) -> None:
    event = at.tally.event
    tag = at.lattice.tags[head, field(state, OPTION)]
    event[factors.HEAD_WORD], event[factors.SIDE] = head, side + 1
    event[factors.HEAD_TAG], event[factors.HEAD_CHILD] = tag, at.model.upos[tag]
    event[factors.LABEL] = at.model.relations[field(state, OWN_RELATION)]


@inlined
def set_dependent(at: Pass, word: int, state: int) -> None:
    event = at.tally.event
    event[factors.TAG] = at.lattice.tags[word, field(state, OPTION)]
    event[factors.UPOS] = at.model.upos[event[factors.TAG]]
    event[factors.SIBLING] = at.model.relations[field(state, OWN_RELATION)]


@inlined
def _weight(at: Pass, factor: int, outcome: int, lowest: float = 0.0) -> None:
    edge = at.out.sizes[1] - 1
    ask(at.estimates, at.rows, at.tally, at.out.weights, edge, factor, outcome, lowest)


@inlined
def _evidence(at: Pass, factor: int, outcome: int, kind: int) -> None:
    place, power = len(at.out.edges) + at.out.sizes[1] - 1, at.context.powers[kind]
    ask(at.estimates, at.rows, at.tally, at.out.weights, place, factor, outcome, 0.0, power)


@inlined
def weigh_dependent(at: Pass, word: int, state: int) -> None:
    """p2 or ptop for the event at hand, and the evidence of the word itself."""
    event, out, edge = at.tally.event, at.out, at.out.sizes[1] - 1
    option = at.lattice.options[word, field(state, OPTION)]
    out.weights[edge] += log(option[EMISSION])
    out.weights[len(out.edges) + edge] += at.context.powers[_TAGGER] * log(option[POSTERIOR])
    _weight(at, factors.P_UPOS, event[factors.UPOS])
    _weight(at, factors.P_TAG, event[factors.TAG])
    _weight(at, factors.P_WORD, word, option[LEXICON])
    head, event[factors.HEAD_WORD] = event[factors.HEAD_WORD], word
    _evidence(at, factors.BY_RELATION, at.model.relations[field(state, OWN_RELATION)], _RELATION)
    event[factors.HEAD_WORD] = head


@inlined
def weigh_marker(at: Pass, state: int) -> None:
    """What the marker in a dependent's closed half says of the arc at hand."""
    if field(state, MARKER):
        _evidence(at, factors.BY_MARKER, field(state, MARKER) - 1, _MARKED)


@inlined
def weigh_agreement(at: Pass) -> None:
    features, event, differing = at.context.features, at.tally.event, 0
    for feature in range(features.shape[1]):
        ours, theirs = (
            features[event[factors.HEAD_TAG], feature],
            features[event[factors.TAG], feature],
        )
        differing += (ours != theirs) & (ours > 0) & (theirs > 0)
    _evidence(at, factors.BY_AGREEMENT, min(differing, at.context.most_differing), _AGREEMENT)


@inlined
def set_extent(at: Pass, head: int, end: int) -> None:
    """Sets the conditions that a half's words decide."""
    event, context = at.tally.event, at.context
    start, stop = min(head, end), max(head, end) + 1
    event[factors.REACH] = context.reaches[min(stop - start - 1, len(context.reaches) - 1)]
    event[factors.BRACKETS] = max(-1, min(1, context.depth[stop] - context.depth[start]))
    event[factors.PUNCTUATION] = min(
        context.punctuation[stop] - context.punctuation[start], context.most_punctuation
    )


@inlined
def weigh_step(at: Pass, head: int, side: int, end: int, state: int, outcome: int) -> None:
    """p1 of a relation or STOP after a half, whose extent has been set; and the evidence."""
    event, relations = at.tally.event, at.model.relations
    set_head(at, head, side, state)
    event[factors.PREVIOUS] = relations[field(state, PREVIOUS)]
    event[factors.EARLIER] = relations[field(state, EARLIER)]
    _weight(at, factors.P_SIBLING, outcome)
    _evidence(at, factors.BY_VALENCY, outcome, _VALENCY)
    event[factors.HEAD_WORD] = end + 1 - 2 * side  # past either end, no word
    _evidence(at, factors.BY_NEXT_WORD, outcome, _NEXT_WORD)
    event[factors.HEAD_WORD] = end
    _evidence(at, factors.BY_EDGE_WORD, outcome, _EDGE_WORD)


@subroutine
def weigh_root(at: Pass, head: int, sense: int) -> None:
    """ptop with the root's relation, and the evidence."""
    event = at.tally.event
    for column in range(len(event)):
        event[column] = 0
    set_dependent(at, head, sense)
    relation = event[factors.SIBLING]
    event[factors.HEAD_WORD], event[factors.SIBLING] = -1, at.context.top
    weigh_dependent(at, head, sense)
    event[factors.LABEL], event[factors.HEAD_TAG] = at.context.top, event[factors.TAG]
    event[factors.HEAD_WORD] = head
    _weight(at, factors.P_HEAD, relation)
