"""Quotes, apostrophes, dashes and ellipses: from the way they were typed to a treebank's way."""

from collections.abc import Callable, Sequence

from hdstore.text.characters import Span

_FAMILIAR = 3  # a treebank that has a spelling less often than this only strays into it

_OPENING, _CLOSING = ("“", "``", '"', "«"), ("”", "''", '"', "»")
_DASHES, _ELLIPSES = ("—", "--", "–", "-"), ("…", "...")
# What to try, in order, in place of each.
_ALTERNATIVES = {
    **dict.fromkeys(("“", "``", "«", "„"), _OPENING),
    **dict.fromkeys(("”", "''", "»"), _CLOSING),
    **dict.fromkeys(("‘", "`", "‹", "‚"), ("‘", "`", "'", *_OPENING)),
    **dict.fromkeys(("—", "--", "---", "―"), _DASHES),
    **dict.fromkeys(_ELLIPSES, _ELLIPSES),
    **dict.fromkeys(("‐", "‑", "−"), ("-",)),
    "–": ("-", *_DASHES),
    "›": ("’", "'", *_CLOSING),
}
_TYPEWRITER = str.maketrans("’‐‑", "'--")


def respelled(
    tokens: Sequence[str], count: Callable[[str], int], spans: Sequence[Span] | None = None
) -> tuple[str, ...]:
    """Each token as the treebank spells it. `count` says how often it has a word.

    Only raw text has `spans`. Without them, a token that the treebank has at all stays as it is.
    """

    def spelling(typed: str, curly: str) -> str:
        if typed.isalnum():
            return typed
        others = _ALTERNATIVES.get(curly, (typed.translate(_TYPEWRITER), typed.replace("'", "’")))
        if all(other == typed for other in others) or (spans is None and count(typed)):
            return typed
        first = (typed, *others) if curly != "‘" or typed != "'" else others  # `'` also closes
        return max(first, key=lambda word: min(count(word), _FAMILIAR))

    return tuple(map(spelling, tokens, _curled(tokens, spans)))


def penn_spelled(tokens: Sequence[str], spans: Sequence[Span]) -> tuple[str, ...]:
    """With straight quotes as the Penn Treebank has them, and with straight apostrophes."""
    penn = {"“": "``", "”": "''", "‘": "`"}
    return tuple(
        typed.replace("’", "'") if curly == typed else penn[curly]
        for typed, curly in zip(tokens, _curled(tokens, spans), strict=True)
    )


def _curled(tokens: Sequence[str], spans: Sequence[Span] | None = None) -> list[str]:
    """With each `"` made an opening or a closing quote, and each opening `'` too.

    The spaces around a quote tell which it is. Where they do not, double quotes take turns.
    """
    curly, is_open = list(tokens), False
    for at, token in enumerate(tokens):
        if token not in ('"', "'"):
            continue
        is_last = at == len(tokens) - 1
        leans_left = leans_right = False
        if spans is not None:
            leans_left = at > 0 and spans[at - 1][1] == spans[at][0]
            leans_left = leans_left and curly[at - 1] not in ("(", "[", "“", "‘", "—", "--")
            leans_right = not is_last and spans[at][1] == spans[at + 1][0]
        if token == '"':
            is_open = leans_right if leans_left != leans_right else not (is_open or is_last)
            is_open = is_open and not leans_left
            curly[at] = "“" if is_open else "”"
        elif leans_right and not leans_left and tokens[at + 1][0].isalnum():
            curly[at] = "‘"
    return curly
