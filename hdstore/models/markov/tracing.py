"""Follows each factor of a tree back to the counts behind it."""

from sqlite3 import Connection

from hdstore.models.markov.events import CASINGS, RIGHT, WORD_FACTORS
from hdstore.models.markov.levels import Level
from hdstore.models.markov.scoring import Scored
from hdstore.models.markov.symbols import Symbols
from hdstore.parser.results import Factor
from hdstore.text.words import normalize

_SEEN = """
    SELECT n, total FROM markov_shares
    WHERE given_id = ? AND word_id = ? AND context_id = ? AND outcome = ?
"""
# In the order in which a phrase's factors are listed.
_VIEWS = {
    "head": "markov_heads",
    "sibling": "markov_siblings",
    "tag": "markov_tags",
    "word": "markov_dependents",
    "casing": "markov_casings",
}


def trace(
    connection: Connection, levels: dict[str, list[Level]], symbols: Symbols, scored: Scored
) -> list[Factor]:
    """The factors of one scored tree, from the root down, each phrase's from its head outward."""
    names = dict(zip(symbols.ids.tolist(), symbols.names, strict=False))
    labels = dict(zip(symbols.ids.tolist(), symbols.labels, strict=False))
    trees, found = scored.derivations, []
    for factor, events, values in scored.factors:
        chain = levels[factor] + (levels["lexicon"] if factor == "word" else [])
        for row, value in enumerate(values.tolist()):
            event = {name: int(column[row]) for name, column in events.items()}
            node, head = event["node"], event["head_word"]
            count, total, level = _first_seen(connection, chain, event, scored)
            traced = Factor(
                view=_VIEWS[factor],
                event=_describe(factor, event, names, scored.tokens),
                value=value,
                span=(int(trees.start[node]), int(trees.stop[node])),
                count=count,
                total=total,
                level=level or ("class" if factor == "word" else None),
                head=normalize(scored.tokens[head]) if head >= 0 else None,
                dependent=normalize(scored.tokens[event["outcome"]]) if factor == "word" else None,
                label=labels.get(event["tag" if factor == "casing" else "label"]),
                dependent_label=labels.get(
                    event["outcome"] if factor == "sibling" else event.get("sibling", 0)
                ),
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


def _first_seen(
    connection: Connection, chain: list[Level], event: dict[str, int], scored: Scored
) -> tuple[int, int, str] | tuple[None, None, None]:
    for level in chain:
        given = int(scored.word_ids[event["head_word"]]) if level.lexical else 0
        is_word = level.factor in WORD_FACTORS
        word = int(scored.word_ids[event["outcome"]]) if is_word else 0
        key = given, word, level.context_id(event), 0 if is_word else event["outcome"]
        if seen := connection.execute(_SEEN, key).fetchone():
            return seen[0], seen[1], str(level.id)
    return None, None, None


def _describe(factor: str, event: dict[str, int], names: dict[int, str], tokens: list[str]) -> str:
    """The outcome and its main conditions."""

    def name(column: str) -> str:
        return names.get(event[column], "?") if event[column] else "STOP"

    if factor == "casing":
        return f"{CASINGS[event['outcome']]} | {name('tag')}, {tokens[event['head_word']].lower()}"
    outcome = tokens[event["outcome"]].lower() if factor == "word" else name("outcome")
    if event["head_word"] < 0:
        return f"{outcome} | {name('sibling')}" + (f", {name('tag')}" if factor == "word" else "")
    parent = f"^{name('parent')}" if event["parent"] and factor != "word" else ""
    phrase = f"{name('label')}{parent}, {tokens[event['head_word']].lower()}"
    if factor == "head":
        return f"{outcome} | {phrase}"
    side = "right" if event["side"] == RIGHT else "left"
    if factor == "sibling":
        neighbour = name("previous") if event["previous"] > 0 else name("head_child")
        return f"{outcome} | {side} of {neighbour}, {phrase}"
    return f"{outcome} | {name('tag' if factor == 'word' else 'sibling')} {side}, {phrase}"
