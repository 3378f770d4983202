"""Follows each factor of a tree back to the counts behind it."""

import numpy as np

from hdstore.models.markov.events import RIGHT, WORD_FACTORS
from hdstore.models.markov.levels import Level
from hdstore.models.markov.scoring import Scored
from hdstore.models.markov.shares import SeenEvent, ShareViews
from hdstore.models.markov.symbols import Symbols
from hdstore.models.markov.wording import EventWording, conditions
from hdstore.parser.results import Factor, Part
from hdstore.text.words import normalize

# In the order in which a phrase's factors are listed.
_VIEWS = {
    "head": "markov_heads",
    "sibling": "markov_siblings",
    "upos": "markov_p2",
    "tag": "markov_tags",
    "word": "markov_dependents",
    "casing": "markov_casings",
}
_CLASS = "the tag, from the shape and ending of a word that was never seen with it"


def trace(
    views: ShareViews, levels: dict[str, list[Level]], symbols: Symbols, scored: Scored
) -> list[Factor]:
    """The factors of one scored tree, from the root down, each phrase's from its head outward."""
    names = dict(zip(symbols.ids.tolist(), symbols.names, strict=False))
    labels = dict(zip(symbols.ids.tolist(), symbols.labels, strict=False))
    trees, found = scored.derivations, []
    choosers = _choosers(scored)
    for factor, events, values in scored.factors:
        chain = levels[factor] + (levels["lexicon"] if factor == "word" else [])
        for row, value in enumerate(values.tolist()):
            event = {name: int(column[row]) for name, column in events.items()}
            node, head = event["node"], event["head_word"]
            seen, level = _first_seen(views, chain, event, scored)
            position, part, chooser = _place(factor, event, scored, choosers)
            wording = EventWording(factor, event, names, scored.tokens)
            is_guessed = level is None and factor == "word" and value > 0
            traced = Factor(
                view=_VIEWS[factor],
                event=wording.formula(),
                value=value,
                span=(int(trees.start[node]), int(trees.stop[node])),
                count=seen.n if seen else None,
                total=seen.total if seen else None,
                level=str(level.id) if level else "class" if factor == "word" else None,
                head=normalize(scored.tokens[head]) if head >= 0 else None,
                dependent=normalize(scored.tokens[event["outcome"]]) if factor == "word" else None,
                label=labels.get(event["tag" if factor == "casing" else "label"]),
                dependent_label=labels.get(
                    event["outcome"] if factor == "sibling" else event.get("sibling", 0)
                ),
                conditions=_CLASS if is_guessed else conditions(level or chain[-1], head < 0),
                read_from=_read_from(factor, part, seen),
                part=part,
                node=chooser,
                position=position,
                step=wording.step(),
            )
            child = event.get("child", 0)
            outward = abs(child - node) * (1 if event.get("side") == RIGHT else -1)
            place = (
                node,
                head >= 0,
                event.get("side", 0),
                child < 0,
                outward,
                list(_VIEWS).index(factor),
            )
            found.append((place, traced))
    return [traced for _, traced in sorted(found, key=lambda pair: pair[0])]


def _read_from(factor: str, part: Part, seen: SeenEvent | None) -> str:
    if factor == "casing":
        return "markov_casings"
    return seen.view if seen else f"markov_{part}"


def _choosers(scored: Scored) -> dict[int, tuple[Part, int]]:
    """For each word's position, the part that chooses it, and the phrase at which it does."""
    (events,) = (events for factor, events, _ in scored.factors if factor == "word")
    columns = (events[name].tolist() for name in ("outcome", "head_word", "node"))
    return {
        at: ("ptop" if head < 0 else "p2", node) for at, head, node in zip(*columns, strict=True)
    }


def _place(
    factor: str, event: dict[str, int], scored: Scored, choosers: dict[int, tuple[Part, int]]
) -> tuple[int, Part, int]:
    """The word that a step is about, its part, and its phrase. Tag and capitals go with a word."""
    if factor in ("head", "sibling"):
        return event["head_word"], "p1", event["node"]
    trees, node = scored.derivations, event.get("child", event["node"])
    while len(heads := np.flatnonzero(trees.is_head & (trees.parent == node))):
        node = heads[0]
    position = int(trees.start[node])
    return position, *choosers[position]


def _first_seen(
    views: ShareViews, chain: list[Level], event: dict[str, int], scored: Scored
) -> tuple[SeenEvent, Level] | tuple[None, None]:
    for level in chain:
        given = int(scored.word_ids[event["head_word"]]) if level.lexical else 0
        is_word = level.factor in WORD_FACTORS
        word = int(scored.word_ids[event["outcome"]]) if is_word else 0
        key = given, word, level.context_id(event), 0 if is_word else event["outcome"]
        if seen := views.event(level, *key):
            return seen, level
    return None, None
