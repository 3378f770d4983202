"""PARSEVAL: how many of the gold trees' labelled brackets a parser found."""

from collections import Counter
from collections.abc import Iterable
from itertools import compress

from hdstore.errors import InputError
from hdstore.evaluation.alignment import Pair, pairs_of_trees, word_difference
from hdstore.evaluation.brackets import (
    PUNCTUATION_TAGS,
    Bracket,
    crossing_brackets,
    scored_brackets,
    tagged_words,
)
from hdstore.evaluation.scores import BracketScores, Scores
from hdstore.text.words import normalize
from hdstore.trees.tree import Tree


def evaluate(
    gold_trees: Iterable[Tree],
    test_trees: Iterable[Tree | None],
    *,
    max_length: int | None = None,
    evalb: bool = False,
) -> Scores:
    """Score each parse against its gold tree; None stands for a failed parse.

    The gold tags decide what is punctuation, and a failed parse counts against recall. With
    `evalb`, each tree's own tags decide, and a sentence that failed or whose trees then disagree
    about its words is left out.
    """
    return score_pairs(pairs_of_trees(gold_trees, test_trees), max_length, evalb)


def score_pairs(pairs: Iterable[Pair], max_length: int | None, evalb: bool) -> Scores:
    scores = Scores()
    for number, pair in enumerate(pairs, 1):
        if max_length is not None and len(pair.gold.words()) > max_length:
            continue
        if not evalb and pair.test and (difference := word_difference(pair.gold, pair.test)):
            problem = f"in sentence {number}, {difference}; parse the gold trees' own tokens"
            raise InputError(problem, pair.source, pair.line)
        _add_sentence(scores, pair.gold, pair.test, evalb)
    if not scores.sentences:
        within = "" if max_length is None else f" of at most {max_length} words"
        raise InputError(f"there is no gold tree{within} to score")
    return scores


def _add_sentence(scores: Scores, gold: Tree, test: Tree | None, evalb: bool) -> None:
    gold_words = tagged_words(gold)
    gold_scored = [tag not in PUNCTUATION_TAGS for _, tag in gold_words]
    gold_kept = list(compress(gold_words, gold_scored))
    scores.sentences += 1
    if test is None:
        scores.failed += 1
        if evalb:
            scores.left_out += 1
        else:
            scores.words += len(gold_kept)
            _add_brackets(scores, scored_brackets(gold, gold_scored), Counter())
        return

    test_words = tagged_words(test)
    test_scored = [tag not in PUNCTUATION_TAGS for _, tag in test_words] if evalb else gold_scored
    test_kept = list(compress(test_words, test_scored))
    if evalb and (not test_kept or _spellings(gold_kept) != _spellings(test_kept)):
        scores.left_out += 1
        return

    gold_brackets = scored_brackets(gold, gold_scored)
    test_brackets = scored_brackets(test, test_scored)
    _add_brackets(scores, gold_brackets, test_brackets)
    crossings = crossing_brackets(gold_brackets, test_brackets)
    scores.exact_sentences += gold_brackets == test_brackets
    scores.crossings += crossings
    scores.uncrossed_sentences += not crossings
    scores.words += len(gold_kept)
    scores.correct_tags += sum(
        right == given for (_, right), (_, given) in zip(gold_kept, test_kept, strict=True)
    )


def _spellings(tagged: list[tuple[str, str]]) -> list[str]:
    return [normalize(word) for word, _ in tagged]


def _add_brackets(scores: Scores, gold: Counter[Bracket], test: Counter[Bracket]) -> None:
    for bracket in gold.keys() | test.keys():
        for tally in (scores, scores.labels.setdefault(bracket[0], BracketScores())):
            tally.gold += gold[bracket]
            tally.test += test[bracket]
            tally.matched += min(gold[bracket], test[bracket])
