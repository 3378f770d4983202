"""The corpus views and saved queries, against counts worked out from the trees."""

import asyncio
import re
import shutil

import pytest
from scipy.stats import chi2_contingency

from hdstore.errors import InputError
from hdstore.store.querying.catalog import relations
from hdstore.store.querying.reports import run_report, saved_reports
from hdstore.store.querying.sql import reading, run_sql
from tests.store.support import load

COUNTED = """
(S (NP (PRP She)) (VP (VBD saw) (NP (DT the) (NN man)) (PP (IN with) (NP (NN ease)))))
(S (NP (PRP she)) (VP (VBD saw) (NP (NP (DT the) (NN man)) (PP (IN with) (NP (NN hair))))))
(S (NP (DT the) (NN saw)) (VP (VP (VBZ sees) (, ,) (NP (NN man))) (CC and) (VP (VBD saw))))
"""
HELD_OUT = "(S (NP (PRP she)) (VP (VBD saw) (NP (DT the) (JJ -LRB-) (NN man))))"


@pytest.fixture
def db(make_database, tmp_path):
    db = make_database(COUNTED, name="counted")
    (tmp_path / "held.mrg").write_text(HELD_OUT)
    load(db, tmp_path / "held.mrg", held_out=True)
    return db


def report(db, name, **arguments):
    return list(run_report(db, name, arguments))


def test_the_corpus_views(db):
    def rows(statement):
        return list(run_sql(db, statement))

    assert rows("SELECT * FROM treebanks") == [("counted", 0, 1, 3, 19), ("held", 1, 1, 1, 5)]
    assert rows("SELECT word, n, tags FROM words WHERE word IN ('saw', '(') ORDER BY n") == [
        ("(", 0, None),
        ("saw", 4, "VBD NN"),
    ]
    assert rows("SELECT treebank, sentence FROM sentences WHERE tree = 4") == [
        ("held", "she saw the -LRB- man")
    ]
    assert rows("SELECT position, tag FROM tokens WHERE word = '('") == [(4, "JJ")]
    assert rows(
        "SELECT slot, rule, head, start, stop, words FROM nodes WHERE tree = 4 AND label = 'VP'"
    ) == [(2, "VP -> VBD NP", "saw", 1, 5, "saw the ( man")]
    assert rows(
        "SELECT treebank, tree, rule, head, slot FROM dependencies WHERE dependent = 'ease'"
    ) == [("counted", 1, "PP -> IN NP", "with", 2)]
    assert rows("SELECT count(*) FROM dependencies") == [(19 - 3,)]
    assert rows("SELECT count(*) FROM rule_events") == [(COUNTED.count("(") + 3,)]


def test_frames_join_forms_and_leave_out_punctuation_and_coordination(db):
    assert report(db, "frames", verb="saw sees") == [
        ("_ NP", 2, 0.5, 2),
        ("_", 1, 0.25, 3),
        ("_ NP PP", 1, 0.25, 1),
    ]


def test_dependents_and_heads(db):
    assert report(db, "dependents", head="saw", label="VP", limit="1") == [
        ("man", "NP", "VP", 2, 2 / 3)
    ]
    assert [row[0] for row in report(db, "dependents", head="sees", child=",")] == [","]
    assert report(db, "heads", dependent="the") == [
        ("man", "NP", "DT", 2, 2 / 3),
        ("saw", "NP", "DT", 1, 1 / 3),
    ]


def test_attachment(db):
    assert report(db, "attachment", verb="saw", noun="ease", preposition="with") == [
        ("verb", "saw", 1, 3, 1 / 3, "yes"),
        ("noun", "ease", 0, 1, 0, ""),
    ]
    tied = report(db, "attachment", verb="saw", noun="man", preposition="with")
    assert [row[2:] for row in tied] == [(1, 3, 1 / 3, "")] * 2


def test_expansions(db):
    assert report(db, "expansions", rule="NP -> PRP") == [("S", "NP -> PRP", 2, 3, 2 / 3)]
    assert report(db, "expansions", parent="PP") == [("PP", "NP -> NN", 2, 2, 1.0)]


def test_every_row_of_p1_and_p2_has_as_many_examples_as_it_counted(db):
    for statement in (
        "SELECT n, rule, head FROM p1",
        "SELECT n, rule, head, slot, dependent FROM p2",
    ):
        for row in run_sql(db, statement).dicts():
            n, found = row.pop("n"), report(db, "examples", **row)
            assert len(found) == n
            assert all(row["head"] in sentence.split() for *_, sentence in found)


def test_concordance(db):
    assert report(db, "concordance", word="SHE", context=1) == [
        (1, "", "She", "saw", "PRP"),
        (2, "", "she", "saw", "PRP"),
        (4, "", "she", "saw", "PRP"),
    ]
    assert report(db, "concordance", word="-LRB-") == [(4, "she saw the", "(", "man", "JJ")]
    assert len(report(db, "concordance", word="saw", tag="VBD", treebank="counted")) == 3


def test_compare_gives_pearsons_statistic(db):
    rows = report(db, "compare", first="counted", second="held")
    assert rows[0][:5] == ("(", 0, 1, 0, 200)
    for _, a, b, _, _, chi2 in rows:
        table = [[a, 19 - a], [b, 5 - b]]
        assert chi2 == pytest.approx(chi2_contingency(table, correction=False).statistic)
    rules = report(db, "compare", first="counted", second="held", by="rules")
    assert rules[0][:3] == ("NP -> DT JJ NN", 0, 1)


def test_coverage(db):
    assert report(db, "coverage", treebank="held") == [
        ("words", 5, 80, 5, 80),
        ("rules", 5, 80, 5, 80),
        ("word pairs", 4, 75, 4, 75),
        ("dependencies", 4, 50, 4, 50),
    ]
    assert {row[2] for row in report(db, "coverage", treebank="counted")} == {100}


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("frame", {}, "did you mean frames"),
        ("../views/corpus/words", {}, "no saved query"),
        ("frames", {}, "needs verb="),
        ("frames", {"verbs": "saw"}, "did you mean verb"),
        ("frames", {"verb": "saw", "limit": "ten"}, "limit must be a whole number"),
        ("frames", {"verb": "saw", "limit": "9" * 30}, "too large"),
        ("frames", {"verb": "\udc80"}, "UTF-8"),
        ("coverage", {"treebank": "hold"}, "did you mean held"),
        ("compare", {"first": "held", "second": "held", "by": "x"}, "must be words or rules"),
    ],
)
def test_bad_arguments_are_named(db, name, arguments, message):
    with pytest.raises(InputError, match=message):
        run_report(db, name, arguments)


def test_an_argument_is_only_ever_a_value(db):
    assert report(db, "dependents", head="saw' OR 1 --") == []


@pytest.mark.parametrize("saved", saved_reports(), ids=lambda saved: saved.name)
def test_a_header_declares_the_parameters_and_its_example_runs(sample_database, saved):
    code = re.sub(r"--.*|'[^']*'", "", saved.sql)
    assert set(re.findall(r":(\w+)", code)) == {one.name for one in saved.parameters}
    assert saved.one_row
    example = dict(argument.split("=") for argument in saved.example.split())
    assert run_report(sample_database, saved.name, example).columns


def views_of(db):
    with reading(db) as connection:
        return [relation for relation in relations(connection) if relation.is_view]


def test_every_view_says_what_one_row_is(sample_database):
    assert [view.name for view in views_of(sample_database) if not view.meaning] == []


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_view_opens_in_datasette(sample_database, tmp_path):
    app = pytest.importorskip("datasette.app")
    path = shutil.copy(sample_database.path, tmp_path / "store.db")

    async def failures():
        site = app.Datasette(
            [str(path)], settings={"sql_time_limit_ms": 60_000, "suggest_facets": False}
        )
        pages = [f"/store/{view.name}?_size=5&_nocount=1" for view in views_of(sample_database)]
        return [page for page in pages if (await site.client.get(page)).status_code != 200]

    assert asyncio.run(failures()) == []
