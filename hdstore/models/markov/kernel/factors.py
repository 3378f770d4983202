"""A factor's value, from the views' rows, by the one formula that they leave to the parser:

P(outcome | context) = share(outcome, context) + weight(context) · P(outcome | lower context)
"""

from typing import NamedTuple

from hdstore.models.markov.kernel.buckets import WORD_ID, bucket_of, look_up
from hdstore.models.markov.kernel.layout import Array
from hdstore.parser.compiled import inlined, kernel

# First come the factors that generate a word. Last come the ratios: each is the probability at its
# first level, over that at its last.
FACTORS = (
    *("word", "lexicon", "tagger_word"),
    *("head", "sibling", "upos", "tag", "casing", "tagger_upos", "tagger_tag", "coarse_step"),
    *("marker", "valency", "next_word", "edge_word", "agreement", "relation"),
    *("coarse_label", "coarse_upos"),
)
P_WORD, P_LEXICON, P_TAGGER_WORD = range(3)
P_HEAD, P_SIBLING, P_UPOS, P_TAG, P_CASING, P_TAGGER_UPOS, P_TAGGER_TAG = range(3, 10)
BY_MARKER, BY_VALENCY, BY_NEXT_WORD, BY_EDGE_WORD, BY_AGREEMENT, BY_RELATION = range(11, 17)

# An event is a vector. Symbols are the store's ids; words are positions, with -1 for none.
COLUMNS = (
    *("label", "parent", "head_child", "head_tag", "side", "previous", "reach", "brackets"),
    *("sibling", "tag", "initial", "upos", "earlier", "punctuation", "head_word", "outcome"),
)
LABEL, ABOVE, HEAD_CHILD, HEAD_TAG, SIDE, PREVIOUS, REACH, BRACKETS = range(8)
SIBLING, TAG, INITIAL, UPOS, EARLIER, PUNCTUATION, HEAD_WORD, OUTCOME = range(8, 16)

AT_ONCE = 128  # factors that may be begun before the first is finished
_FIRST_TERM, _END_OF_TERMS, _SEED, _IS_LEXICAL = range(4)  # columns of a level
# Columns of a probe: one level's two keys, and the bucket of each.
_CONTEXT, _CONTEXT_BUCKET, _EVENT, _EVENT_BUCKET = range(4)


class Estimates(NamedTuple):
    keys: Array  # hash tables of shares and weights, as `buckets` lays them out
    values: Array  # the same memory as floats
    levels: Array  # (factors + 1,) where each factor's levels begin
    contexts: Array  # (levels, 4) each factor's from its last level up
    terms: Array  # (_, 2) a column and its multiplier, by which a level differs from the one below
    events: Array  # (factors, columns) multipliers for all that a factor depends on
    mixers: Array  # (4,) multipliers for the given word, the generated word, the outcome, a share
    probes: Array  # (AT_ONCE, a factor's levels, 4) room for the factors that were begun


@inlined
def generates_word(factor: int) -> bool:
    return factor <= P_TAGGER_WORD or factor == BY_MARKER


@inlined
def begin(estimates: Estimates, rows: Array, factor: int, event: Array, turn: int) -> None:
    """Sends for the rows that `finish` will need for this turn."""
    keys, mixers, probes = estimates.keys, estimates.mixers, estimates.probes
    if generates_word(factor):
        word = event[OUTCOME]
        outcome = rows[word, WORD_ID] * mixers[1] + mixers[3]
    else:
        word = -1
        outcome = event[OUTCOME] * mixers[2] + mixers[3]
    first, features = estimates.levels[factor], 0
    for step in range(estimates.levels[factor + 1] - first):
        level = estimates.contexts[first + step]
        term = level[_FIRST_TERM]
        while term < level[_END_OF_TERMS]:  # too few for the vector code that a range would get
            features += estimates.terms[term, 1] * event[estimates.terms[term, 0]]
            term += 1
        key, given = features + level[_SEED], event[HEAD_WORD] if level[_IS_LEXICAL] else -1
        key += rows[given, WORD_ID] * mixers[0]
        of_context = bucket_of(keys, rows, given, key)
        of_event = bucket_of(keys, rows, given if given >= 0 else word, key + outcome)
        probe = probes[turn, step]
        probe[_CONTEXT], probe[_CONTEXT_BUCKET] = key, of_context
        probe[_EVENT], probe[_EVENT_BUCKET] = key + outcome, of_event


@inlined
def finish(estimates: Estimates, factor: int, turn: int, lowest: float) -> float:
    """The factor's value. `lowest` is the probability that its last level backs off to."""
    keys, values = estimates.keys, estimates.values
    p, baseline = lowest, 1.0
    for step in range(estimates.levels[factor + 1] - estimates.levels[factor]):
        probe = estimates.probes[turn, step]
        p *= look_up(keys, values, probe[_CONTEXT_BUCKET], probe[_CONTEXT], 1.0)
        p += look_up(keys, values, probe[_EVENT_BUCKET], probe[_EVENT], 0.0)
        if step == 0 and factor >= BY_MARKER:
            if p <= 0:
                return 1.0  # what was never seen at all is evidence of nothing
            baseline = p
    return p / baseline


@kernel
def evaluate(estimates: Estimates, rows: Array, factor: int, events: Array, values: Array) -> None:
    """Replaces each event's `lowest` probability, in `values`, with the factor's value."""
    for first in range(0, len(events), AT_ONCE):
        turns = min(AT_ONCE, len(events) - first)
        for turn in range(turns):
            begin(estimates, rows, factor, events[first + turn], turn)
        for turn in range(turns):
            values[first + turn] = finish(estimates, factor, turn, values[first + turn])


@kernel
def evaluate_tags(
    estimates: Estimates,
    rows: Array,
    factor: int,
    event: Array,
    tags: Array,
    outcomes: Array,
    values: Array,
) -> None:
    """As `evaluate`, for each word with its outcome under each tag.

    `values` is (words, symbols), and the last symbols are the `tags`.
    """
    phrases = values.shape[1] - len(tags)
    for word in range(len(values)):
        event[HEAD_WORD], event[OUTCOME] = word, outcomes[word]
        for first in range(0, len(tags), AT_ONCE):
            turns = min(AT_ONCE, len(tags) - first)
            for turn in range(turns):
                event[TAG] = tags[first + turn]
                begin(estimates, rows, factor, event, turn)
            for turn in range(turns):
                tag = phrases + first + turn
                values[word, tag] = finish(estimates, factor, turn, values[word, tag])
