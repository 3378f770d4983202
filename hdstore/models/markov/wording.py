"""An event of the markov model, and the conditions of a back-off level, in words."""

from collections.abc import Mapping

from hdstore.models.markov.events import RIGHT
from hdstore.models.markov.levels import Level
from hdstore.models.spelling import CASINGS

# In the order in which they are said. A feature that is not here is called by its name.
_FEATURES = {
    "tag": "tag",
    "upos": "UPOS",
    "sibling": "dependent's label",
    "head_word": "head word",
    "head_tag": "head tag",
    "label": "phrase's label",
    "parent": "parent",
    "head_child": "head child",
    "side": "side",
    "previous": "previous sibling",
    "earlier": "sibling before that",
    "punctuation": "punctuation so far",
    "reach": "distance from the head",
    "brackets": "open brackets",
    "initial": "place at the sentence's start or not",
}
_SPELLINGS = {
    "lower": "has no capitals",
    "capital": "begins with a capital",
    "upper": "is all capitals",
    "mixed": "has mixed capitals",
}


def conditions(level: Level, at_root: bool) -> str:
    """Such as "the head word, head tag and side". The sentence's head is in no phrase."""
    features = [name for name in _FEATURES if name in level.conditions]
    features += [name for name in level.conditions if name not in _FEATURES]
    words = [_FEATURES.get(name, name.replace("_", " ")) for name in features]
    if level.factor == "casing":
        words = ["word" if name == "head word" else name for name in words]
    elif at_root:
        words = ["tag"] * ("tag" in features) + ["place at the top"] * (features != ["tag"])
    if not words:
        return "nothing"
    *others, last = words
    return f"the {', '.join(others)} and {last}" if others else f"the {last}"


class EventWording:
    """`names` are those of the symbols, by id."""

    def __init__(
        self, factor: str, event: Mapping[str, int], names: Mapping[int, str], tokens: list[str]
    ) -> None:
        self._factor, self._event, self._names, self._tokens = factor, event, names, tokens
        self._side = "right" if event.get("side") == RIGHT else "left"

    def _name(self, column: str) -> str:
        return self._names.get(self._event[column], "?") if self._event[column] else "STOP"

    def _word(self, column: str) -> str:
        return self._tokens[self._event[column]].lower()

    def _neighbour(self) -> str:
        """The column of the child that a sibling stands next to."""
        return "previous" if self._event["previous"] > 0 else "head_child"

    def formula(self) -> str:
        """The outcome and its main conditions: "PP | right of NP, VP^S, saw"."""
        factor, event, name = self._factor, self._event, self._name
        if factor == "casing":
            return f"{CASINGS[event['outcome']]} | {name('tag')}, {self._word('head_word')}"
        outcome = self._word("outcome") if factor == "word" else name("outcome")
        if event["head_word"] < 0:
            tag = f", {name('tag')}" if factor == "word" else ""
            return f"{outcome} | {name('sibling')}{tag}"
        parent = f"^{name('parent')}" if event["parent"] and factor != "word" else ""
        phrase = f"{name('label')}{parent}, {self._word('head_word')}"
        if factor == "head":
            return f"{outcome} | {phrase}"
        if factor == "sibling":
            return f"{outcome} | {self._side} of {name(self._neighbour())}, {phrase}"
        return (
            f"{outcome} | {name('tag' if factor == 'word' else 'sibling')} {self._side}, {phrase}"
        )

    def step(self) -> str:
        """The outcome alone, as a clause: "PP comes to the right of NP"."""
        factor, event = self._factor, self._event

        def label(column: str) -> str:
            return (
                self._names.get(event[column], "an unknown label") if event[column] else "nothing"
            )

        if factor == "casing":
            return f"the word {_SPELLINGS[CASINGS[event['outcome']]]}"
        if factor == "word":
            return f'the word of {label("sibling")} is "{self._word("outcome")}"'
        if factor == "upos":
            return f"the UPOS of {label('sibling')} is {label('outcome')}"
        if factor == "tag":
            return f"the tag of {label('sibling')} is {label('outcome')}"
        if factor == "head":
            return f"the head child is {label('outcome')}"
        return f"{label('outcome')} comes to the {self._side} of {label(self._neighbour())}"
