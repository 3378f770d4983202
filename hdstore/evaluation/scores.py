"""The counts that a comparison of trees gives, and the figures that follow from them."""

from dataclasses import dataclass, field


def _percent(part: int, whole: int) -> float:
    return 100 * part / whole if whole else 0.0


@dataclass
class Matches:
    """How many things of one kind are in the gold trees, in the parses, and in both."""

    gold: int = 0
    test: int = 0
    matched: int = 0

    @property
    def precision(self) -> float:
        return _percent(self.matched, self.test)

    @property
    def recall(self) -> float:
        return _percent(self.matched, self.gold)

    @property
    def f1(self) -> float:
        return _percent(2 * self.matched, self.gold + self.test)

    def as_dict(self) -> dict[str, object]:
        names = ("precision", "recall", "f1", "gold", "test", "matched")
        return {name: getattr(self, name) for name in names}


class BracketScores(Matches):
    """Matches of labelled brackets."""


@dataclass
class Scores(BracketScores):
    """PARSEVAL's figures, as percentages but for `crossing`.

    `sentences` counts all those compared, and `failed` those of them with no parse. `left_out`
    counts those that are in no figure, which only happens under evalb's rules.
    """

    sentences: int = 0
    failed: int = 0
    left_out: int = 0
    exact_sentences: int = 0
    uncrossed_sentences: int = 0
    crossings: int = 0
    words: int = 0
    correct_tags: int = 0
    labels: dict[str, BracketScores] = field(default_factory=dict, repr=False)

    @property
    def exact(self) -> float:
        return _percent(self.exact_sentences, self.sentences - self.left_out)

    @property
    def crossing(self) -> float:
        """The mean number of crossing brackets in a sentence."""
        return self.crossings / max(self.sentences - self.left_out, 1)

    @property
    def no_crossing(self) -> float:
        return _percent(self.uncrossed_sentences, self.sentences - self.left_out)

    @property
    def tagging(self) -> float:
        return _percent(self.correct_tags, self.words)

    def by_label(self) -> list[tuple[str, BracketScores]]:
        """Each label's scores, the commonest in the gold trees first."""
        return sorted(self.labels.items(), key=_commonest_first)

    def as_dict(self) -> dict[str, object]:
        names = ("exact", "tagging", "crossing", "no_crossing", "sentences", "failed", "left_out")
        return {
            **super().as_dict(),
            **{name: getattr(self, name) for name in names},
            "labels": {label: scores.as_dict() for label, scores in self.by_label()},
        }


@dataclass(frozen=True)
class DependencyScores:
    """The figures of the CoNLL 2018 shared task, each an F1 in percent.

    `counts` has the matches behind each, by its name, and `relations` those of LAS by relation.
    """

    tokens: float
    sentences: float
    words: float
    upos: float
    xpos: float
    features: float
    all_tags: float
    lemmas: float
    uas: float
    las: float
    clas: float
    mlas: float
    blex: float
    counts: dict[str, Matches] = field(repr=False)
    relations: dict[str, Matches] = field(repr=False)

    def by_relation(self) -> list[tuple[str, Matches]]:
        """Each relation's scores, the commonest in the gold trees first."""
        return sorted(self.relations.items(), key=_commonest_first)

    def as_dict(self) -> dict[str, object]:
        return {
            **{name: matches.f1 for name, matches in self.counts.items()},
            "counts": {name: matches.as_dict() for name, matches in self.counts.items()},
            "relations": {name: matches.as_dict() for name, matches in self.by_relation()},
        }


def _commonest_first(row: tuple[str, Matches]) -> tuple[int, str]:
    return -row[1].gold, row[0]
