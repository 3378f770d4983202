from fractions import Fraction
from math import exp, prod

import pytest

from hdstore.explanation import explain
from hdstore.models.exact.model import ExactModel
from hdstore.parser.results import Sentence
from hdstore.store.corpus import head_finder


@pytest.fixture
def explained(make_database, examples):
    database = make_database(examples / "telescope.trees", heads=examples / "telescope.heads")

    def run(text, name="headdep", **options):
        with database.reading() as connection:
            model, finder = ExactModel(connection, name, smoothing=False), head_finder(connection)
            return explain(model, Sentence(tuple(text.split())), finder, **options)

    return run


def test_the_factors_multiply_to_the_best_reading(explained):
    explanation = explained("gilbert sees a frog with a telescope")
    assert exp(explanation.logprob) == pytest.approx(14 / 825)
    assert prod(Fraction(f.count, f.total) for f in explanation.factors) == Fraction(14, 825)
    assert explanation.head_words[:4] == ("sees", "sees", "gilbert", "gilbert")
    assert explanation.chart == ()


@pytest.mark.parametrize("name", ["pcfg", "parent", "headdep", "headhead"])
def test_the_differing_factors_account_for_the_odds(explained, name):
    explanation = explained("gilbert sees a man with a telescope", name)
    best, second = explanation.result.parses
    odds = prod(f.value for f in explanation.only_best) / prod(
        f.value for f in explanation.only_second
    )
    assert odds == pytest.approx(best.posterior / second.posterior)
    assert not {f.event for f in explanation.only_best} & {f.event for f in explanation.only_second}


def test_one_reading_differs_from_nothing(explained):
    explanation = explained("george walks")
    assert (explanation.second_tree, explanation.only_best) == (None, ())


def test_with_no_parse_there_is_a_reason_and_a_chart(explained):
    explanation = explained("a frog walks", chart=True)
    assert "p2(frog | s -> np vp, walks, 1)" in explanation.result.reason
    assert (explanation.tree, explanation.factors, explanation.logprob) == (None, (), None)
    assert (0, 2, "np", 0) in [(e.start, e.end, e.label, e.posterior) for e in explanation.chart]
