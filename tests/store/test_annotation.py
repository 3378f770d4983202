"""What a treebank says beyond its cleaned trees: the tables, the views and the exports."""

import json
import sqlite3
from collections import Counter
from contextlib import closing
from random import Random

import conllu
import pytest

from hdstore.errors import InputError
from hdstore.store.corpus import head_finder, holds_dependencies
from hdstore.store.database import Database
from hdstore.store.exporting import export
from hdstore.store.querying.reports import run_report
from hdstore.trees.annotation import Sentence
from hdstore.trees.dependencies import dependency_tree
from hdstore.trees.formats.base import Format, Found
from hdstore.trees.formats.table import FORMATS as READERS
from hdstore.trees.heads import headed_nodes
from hdstore.trees.lifting import Node, continuous
from tests.conftest import DATA
from tests.store.support import (
    MOTHS,
    Notices,
    check,
    edit,
    load,
    rebuild,
    rows,
    table_sizes,
    unload,
    unpacked_fixture,
    view_contents,
    write,
)
from tests.trees.random_trees import random_trees

FORMATS = DATA / "formats"
TRACES = FORMATS / "functions-and-traces.mrg"
RANGES = FORMATS / "ud-ranges.conllu"
CASES = [
    case
    for case in json.loads((FORMATS / "cases.json").read_text(encoding="utf-8"))
    if case.get("round_trip") and "error_mentions" not in case
]
VIEWS = ("tokens", "arcs", "sentences", "multiword_tokens", "nodes")


def exported(database, **options):
    return "".join(f"{text}\n" for text in export(database, **options))


def conllu_of(*sentences):
    """Each sentence is words such as `Owls/owl/NOUN/2/nsubj`."""
    lines = []
    for sentence in sentences:
        for number, word in enumerate(sentence.split(), start=1):
            form, lemma, tag, head, relation = word.split("/")
            lines.append(f"{number}\t{form}\t{lemma}\t{tag}\t_\t_\t{head}\t{relation}\t_\t_")
        lines.append("")
    return "\n".join(lines) + "\n"


def random_conllu(random):
    """Any arcs may cross, several words may be roots, and relations are spelled like tags."""
    size = random.randint(1, 9)
    order = random.sample(range(1, size + 1), size)
    heads = {word: random.choice(order[:place] * 3 + [0]) for place, word in enumerate(order)}
    return " ".join(
        f"{random.choice('a(*0')}/x/{random.choice('NV')}/{heads[word]}/{random.choice('NVd')}"
        for word in range(1, size + 1)
    )


def test_arcs_are_as_annotated_and_every_phrase_is_headed_by_its_tag(make_database):
    random = Random(1)
    text = conllu_of(*(random_conllu(random) for _ in range(300)))
    database = make_database(text)
    expected = [
        (tree, word["id"], word["form"], word["deprel"], word["head"], head)
        for tree, words in enumerate(conllu.parse(text), start=1)
        for word in words
        for head in [words[word["head"] - 1]["form"] if word["head"] else None]
    ]
    columns = "tree, position, word, relation, head_position, head"
    assert rows(database.path, f"SELECT {columns} FROM arcs ORDER BY 1, 2") == expected
    assert rows(
        database.path,
        "SELECT count(*) FROM node JOIN node AS tag ON tag.id = node.head_node_id "
        "WHERE node.parent_id AND node.id NOT IN (tag.id, tag.parent_id)",
    ) == [(0,)]
    written = conllu.parse(exported(database, format="conllu"))
    assert [list(one) for one in written] == [list(one) for one in conllu.parse(text)]
    assert check(database) == []
    with database.reading() as connection:
        assert holds_dependencies(connection)
        finder = head_finder(connection)
    tree = dependency_tree(["a", "b", "c"], ["N", "N", "N"], [2, 0, 2], ["N", "V", "N"])
    assert headed_nodes(tree, finder)[0].head_word == "b"


@pytest.mark.parametrize("empties", [False, True])
def test_the_arcs_of_phrases_are_those_of_the_conllu_export(make_database, empties):
    trees = random_trees(Random(2), 200, empties=empties)
    database = make_database("\n".join(map(str, trees)), empties=empties, heads="right")
    written = conllu.parse(exported(database, format="conllu"))
    heads = rows(database.path, "SELECT head_position FROM arcs ORDER BY tree, position")
    assert heads == [(word["head"],) for words in written for word in words]


def test_functions_indices_and_traces(make_database):
    path = make_database(
        "(S (NP-SBJ=2 (NN it)) (VP (VBD fell) (NP-1 (-NONE- *)) (PP-LOC-PRD-1 (IN in))))\n"
        "( (S (NP-SBJ-1 (-NONE- *T*-2)) (CODE (X y)) (VP (VB go) (-NONE- 0) (NP-2 (NN home)))))"
    ).path
    marked = "SELECT words, function, coindex FROM nodes WHERE function IS NOT NULL OR coindex"
    assert sorted(rows(path, marked)) == [
        ("home", None, 2),
        ("in", "LOC-PRD", 1),
        ("it", "SBJ", None),
    ]
    assert rows(
        path,
        "SELECT position, kind, e.label, e.function, words FROM empty_elements AS e "
        "LEFT JOIN nodes ON node = antecedent ORDER BY e.tree, position",
    ) == [(2, "*", "NP", None, "in"), (0, "*T*", "NP", "SBJ", "home"), (1, "0", "VP", None, None)]
    assert rows(path, "SELECT word, relation, head FROM arcs WHERE tree = 1 ORDER BY position") == [
        ("it", "SBJ", "fell"),
        ("fell", "root", None),
        ("in", "LOC-PRD", "fell"),
    ]


def test_multiword_tokens_and_spaces(make_database):
    path = make_database([RANGES, FORMATS / "ud-basic.conllu"]).path
    assert rows(path, "SELECT tree, first, last, token FROM multiword_tokens") == [(1, 4, 5, "al")]
    assert rows(path, "SELECT tree_id, position FROM token WHERE NOT space_after") == [(3, 3)]


def test_a_word_with_a_space_stays_one_word(make_database):
    database = make_database(FORMATS / "ud-spaced-words.conllu")
    assert rows(database.path, "SELECT sentence FROM sentences")[1] == ("12\xa0000 grues passent",)
    assert [line.count(" ") for line in export(database, format="words")] == [2, 2]
    assert rows(make_database(exported(database)).path, "SELECT length FROM tree") == [(3,), (3,)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_conllu_comes_back_as_it_was(make_database, case):
    path = FORMATS / case["file"]
    text = exported(make_database(path), format="conllu", original=True)
    assert text.rstrip("\n") == path.read_text(encoding="utf-8-sig").rstrip("\n")


def test_exports_are_valid_conllu(make_database, tmp_path):
    validator = pytest.importorskip("udtools").Validator(lang="en", level=2, output=None)
    named = "a/b/c\t(NP (NN cafe\u0301))\n2\t(NP (NN \u2009x))\n2\t(NP (ODD y) (-LRB- -LRB-))\n"
    database = make_database([write(tmp_path / "named.mrg", named), TRACES])
    for name in ("ud-ranges", "ud-crossing", "ud-odd-words"):
        load(database, FORMATS / f"{name}.conllu", name="ud", held_out=True)
    path = write(tmp_path / "out.conllu", exported(database, format="conllu"))
    assert validator.validate_files([str(path)]).passed()
    tags = [word["upos"] for words in conllu.parse(path.read_text("utf-8"))[:3] for word in words]
    assert tags == ["NOUN", "NOUN", "X", "PUNCT"]


def test_conll_files_are_found_in_a_folder(make_database, tmp_path):
    write(tmp_path / "ud/a.txt", conllu_of("Go/go/VERB/0/root"))
    write(tmp_path / "ud/b.txt", "Go\n")
    assert rows(make_database(tmp_path / "ud").path, "SELECT word FROM tokens") == [("Go",)]


def test_marked_heads_outrank_head_rules(make_database, monkeypatch):
    def parse(original, options):
        words = [Node(tag, word=tag, start=place) for place, tag in enumerate(("DT", "JJ", "NN"))]
        words[0].is_head = True
        return Sentence(continuous([Node("NP", words)], options.heads))

    marked = Format("marked", lambda text: True, lambda text: [Found(1, text)], parse)
    monkeypatch.setitem(READERS, "marked", marked)
    database = make_database("any text", format="marked")
    assert rows(database.path, "SELECT DISTINCT head FROM arcs ORDER BY 1") == [(None,), ("DT",)]
    with database.reading() as connection:
        assert head_finder(connection)("NP", ("DT", "JJ", "NN")) == 0
    assert check(database) == []
    guessed = make_database("any text", format="marked", heads="infer")
    assert "NP left DT" in " ".join(exported(guessed, format="heads").split())


def test_phrases_have_no_original_in_conllu(make_database):
    with pytest.raises(InputError, match="leave out --original"):
        exported(make_database(MOTHS), format="conllu", original=True)


def test_the_format_can_be_named(make_database):
    with pytest.raises(InputError, match="1 of the 10 columns"):
        make_database(MOTHS, format="conllu")
    with pytest.raises(InputError, match=r"no format 'penn'; choose one of .*brackets"):
        make_database(MOTHS, format="penn")


@pytest.mark.parametrize("order", [1, -1])
def test_two_kinds_of_tree_are_not_counted_together(make_database, order):
    first, second = (TRACES, RANGES)[::order]
    with pytest.raises(InputError, match=r"--db.*--held-out"):
        make_database([first, second])
    database, notices = make_database(first), Notices()
    with pytest.raises(InputError, match=r"--db.*--held-out"):
        load(database, second)
    load(database, second, held_out=True, reporter=notices)
    assert notices.messages == []
    with database.reading() as connection:
        assert holds_dependencies(connection) == (first is RANGES)


def test_unloading_and_replacing_leave_nothing_behind(make_database, tmp_path):
    database = make_database(FORMATS / "ud-basic.conllu")
    before = table_sizes(database.path), view_contents(database.path, VIEWS)
    load(database, TRACES, name="penn", held_out=True)
    load(database, write(tmp_path / "a.conllu", RANGES.read_text("utf-8")))
    write(tmp_path / "a.conllu", (FORMATS / "ud-crossing.conllu").read_text("utf-8"))
    load(database, tmp_path / "a.conllu", replace=True)
    assert check(database) == []
    unload(database, "penn")
    unload(database, "a")
    assert view_contents(database.path, VIEWS) == before[1]
    for table in ("term", "token", "node_annotation", "empty_element", "multiword", "tree_text"):
        assert table_sizes(database.path)[table] == before[0][table]


@pytest.mark.parametrize(
    ("table", "damage"),
    [
        ("token", "UPDATE token SET head_position = 1 WHERE position = 6"),
        ("token", "UPDATE term SET text = 'rio' WHERE text = 'río'"),
        ("token", "INSERT INTO token VALUES (99, 1, 1, 0, 0, 0, 0, 0, 1)"),
        ("term", "INSERT INTO term (text) VALUES ('stray')"),
        ("node_annotation", "UPDATE node_annotation SET coindex = 7"),
        ("empty_element", "DELETE FROM empty_element WHERE kind = '0'"),
        ("multiword", "UPDATE multiword SET form = 'el'"),
        ("tree_text", "UPDATE tree_text SET metadata = NULL"),
    ],
)
def test_check_finds_damage_and_rebuild_mends_it(make_database, table, damage):
    database = make_database(RANGES)
    load(database, TRACES, held_out=True)
    edit(database.path, damage)
    assert [problem.partition(":")[0] for problem in check(database)] == [table]
    rebuild(database)
    assert check(database) == []


def test_an_older_store_gains_its_annotation(tmp_path):
    path = unpacked_fixture("format-0002", tmp_path / "store.db")
    tree = "(S (NP-SBJ-1 (NN it)) (VP (VBD fell) (NP (-NONE- *-1))))"
    edit(path, f"UPDATE tree SET original = '{tree}' WHERE id = 1")
    with Database.open(path) as database:
        assert check(database) == []
    assert rows(
        path,
        "SELECT kind, nodes.function, words FROM empty_elements AS e "
        "JOIN nodes ON node = antecedent WHERE e.tree = 1",
    ) == [("*", "SBJ", "it")]


@pytest.mark.parametrize(
    "join",
    [
        "tokens a JOIN tokens b ON b.tree = a.tree AND b.position = a.position + 1 "
        "WHERE a.tag = 'NNS' AND b.tag = 'VBP'",
        "tokens a JOIN arcs b ON b.tree = a.tree AND b.head_position = a.position "
        "WHERE a.word = 'rest' AND b.word = 'moths'",
        "nodes a JOIN nodes b ON b.tree = a.tree AND b.start = a.stop "
        "WHERE a.label = 'NP' AND b.label = 'VP'",
        "nodes a JOIN nodes b ON b.parent = a.parent WHERE a.label = 'NP' AND b.label = 'VP'",
        "nodes a JOIN tokens b ON b.tree = a.tree AND b.position = a.stop + 1 "
        "WHERE a.label = 'NP' AND b.tag = 'VBP'",
    ],
)
def test_a_join_takes_steps_in_proportion_to_the_trees(make_database, join):
    trees, steps = 1_000, Counter()
    with closing(sqlite3.connect(make_database(MOTHS * trees).path)) as connection:
        connection.set_progress_handler(lambda: steps.update(all=1_000), 1_000)
        assert connection.execute(f"SELECT count(*) FROM {join}").fetchall() == [(trees,)]
    assert steps["all"] < 500 * trees


def test_the_forms_of_a_lemma_and_arguments_by_relation(make_database):
    database = make_database(
        conllu_of(
            "Owls/owl/NOUN/2/nsubj eat/eat/VERB/0/root mice/mouse/NOUN/2/obj",
            "owl/owl/NOUN/2/nsubj ate/eat/VERB/0/root",
            "it/it/PRON/2/nsubj ate/eat/VERB/0/root",
            "it/it/PRON/2/nsubj fell/fall/VERB/0/root today/today/NOUN/2/obl:tmod",
        )
    )

    def report(name, **arguments):
        return list(run_report(database, name, arguments))

    forms = [("ate", "VERB", None, 2, 2 / 3), ("eat", "VERB", None, 1, 1 / 3)]
    assert report("forms", lemma="eat") == forms
    assert report("arguments", verb="eat") == [("owl", 2, 2, 4 / 5), ("it", 1, 2, 2 / 5)]
    assert report("arguments", verb="eat", role="object") == [("mouse", 1, 1, 1)]
    assert report("arguments", verb="fell", role="obl") == [("today", 1, 1, 1)]


def test_arguments_by_function_tag_and_the_distance_of_traces(make_database):
    database = make_database(
        TRACES.read_text("utf-8")
        + "(S (NP-SBJ (NNS owls)) (VP (MD will) (VP (VP (VB hunt) (NP (NNS mice))"
        " (NP-TMP (NN today))) (CC and) (VP (VB rest)))))"
    )

    def words(**arguments):
        return [row[0] for row in run_report(database, "arguments", arguments)]

    assert words(verb="hunt") == words(verb="rest") == ["owls"]
    assert words(verb="try") == ["herons"]
    assert words(verb="will") == words(verb="rest", role="object") == []
    assert words(verb="hunt", role="object") == ["mice"]
    assert words(verb="hunt", role="TMP") == ["today"]
    assert words(verb="are", role="LOC") == ["in"]
    assert list(run_report(database, "traces", {})) == [
        ("*", "before", 1, 1, 1, 1),
        ("*T*", "before", 5, 1, 1, 1),
    ]
