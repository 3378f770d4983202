"""P(word | tag), plain or smoothed, and the class that stands for an unknown word."""

from collections import defaultdict
from functools import cache, cached_property, lru_cache
from random import Random

from hdstore.models.exact.views import CACHED_LOOKUPS, NEVER_SEEN, Categorical, Estimate, Views
from hdstore.models.settings import DISCOUNT, PROPORTION, STRENGTH, THRESHOLD
from hdstore.models.spelling import spellings

_SETTING_RANGES = {
    "discount": DISCOUNT,
    "backoff": STRENGTH,
    "rare_count": THRESHOLD,
    "class_words": THRESHOLD,
    "open_tag_words": THRESHOLD,
    "open_tag_share": PROPORTION,
}


class Lexicon:
    """The words as they were counted."""

    view = "lexicon"

    def __init__(self, views: Views) -> None:
        self._views = views
        self.tags = lru_cache(CACHED_LOOKUPS)(self._tags)
        self._distribution = cache(lambda tag: Categorical(self._words(tag)))

    def spell(self, word: str) -> str:
        """What the model knows a normalized word as."""
        return word

    def draw(self, tag: str, random: Random) -> str | None:
        return self._distribution(tag).draw(random)

    def _tags(self, word: str) -> dict[str, Estimate]:
        """P(word | tag) for each tag that can give the word."""
        rows = self._views.estimates("lexicon", ["tag"], word=word)
        return {tag: estimate for (tag,), estimate in rows.items()}

    def _words(self, tag: str) -> list[tuple[str, float]]:
        rows = self._views.estimates("lexicon", ["word"], tag=tag)
        return [(word, estimate.p) for (word,), estimate in rows.items()]


class SmoothedLexicon(Lexicon):
    view = "lexicon_smoothed"

    def __init__(self, views: Views) -> None:
        super().__init__(views)
        (values,) = views.select("exact_settings", _SETTING_RANGES)
        for (name, allowed), value in zip(_SETTING_RANGES.items(), values, strict=True):
            allowed.require(f"exact_{name}", value)
        self._classes = {
            (shape, casing, ending): name
            for name, shape, casing, ending in views.select(
                "word_classes", ["class", "shape", "casing", "ending"]
            )
        }
        self._class_tags: defaultdict[str, dict[str, Estimate]] = defaultdict(dict)
        for (word, tag), estimate in views.estimates("lexicon_unknown", ["word", "tag"]).items():
            self._class_tags[word][tag] = estimate
        rows = views.estimates("lexicon_weight", ["tag"], "each_known_word, NULL, NULL")
        self._open_tags = {tag: estimate for (tag,), estimate in rows.items()}

    def spell(self, word: str) -> str:
        if self.tags(word):
            return word
        ((folded, shape, casing),) = spellings(self._views.connection, [word])
        endings = [folded[start:] for start in range(len(folded))]
        fits = [(shape, casing, ending) for ending in [*endings, None]] + [(None, None, None)]
        return next((self._classes[fit] for fit in fits if fit in self._classes), word)

    def _tags(self, word: str) -> dict[str, Estimate]:
        if word in self._class_tags:
            return self._class_tags[word]
        shares = self._views.estimates("lexicon_share", ["tag"], "share, n, total", word=word)
        tags = dict(self._open_tags) if shares and word else {}
        for (tag,), seen in shares.items():
            tags[tag] = seen._replace(p=seen.p + tags.get(tag, NEVER_SEEN).p)
        return tags

    def _words(self, tag: str) -> list[tuple[str, float]]:
        classes = [(name, tags[tag].p) for name, tags in self._class_tags.items() if tag in tags]
        return [*self._views.select("lexicon_share", ["word", "share"], tag=tag), *classes]

    def draw(self, tag: str, random: Random) -> str | None:
        word = super().draw(tag, random)
        if word is None and tag in self._open_tags:
            return random.choice(self._known_words)
        return word

    @cached_property
    def _known_words(self) -> list[str]:
        return sorted(word for (word,) in self._views.select("known_words", ["word"]) if word)
