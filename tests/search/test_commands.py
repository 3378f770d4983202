"""`search` and `show` as a user runs them: notices, tables, sources, and drawings."""

import json
import signal
import subprocess
import sys

import pytest

TREES = """\
(ROOT (S (NP-SBJ-1 (JJ old) (JJ old) (JJ grey) (NNS owls))
  (VP (VBD tried) (S (NP-SBJ (-NONE- *-1)) (VP (TO to) (VP (VB hoot)))))))
(ROOT (S (NP-SBJ (JJ old) (NNS moths)) (VP (VBD rested) (PP-LOC-PRD (IN on) (NP (NN bark))))))
"""
MORE = "( (IP-MAT (NP-SBJ *pro*) (VBDI flew-fly) (NP-OB1 (NS kites-kite)) (. .-.)) (ID tale.7))\n"
SENTENCE = """\
# sent_id = owl-1
1\tOwls\towl\tNOUN\tNNS\tNumber=Plur\t2\tnsubj\t_\t_
2\tcaught\tcatch\tVERB\tVBD\tTense=Past\t0\troot\t_\t_
3\tmoths\tmoth\tNOUN\tNNS\tNumber=Plur\t2\tobj\t_\t_

"""


@pytest.fixture
def run(cli, tmp_path, make_database, monkeypatch):
    """Runs a command on three treebanks: a and b of phrases, and ud of dependencies."""
    monkeypatch.setenv("HDSTORE_DB", str(make_database().path))
    for name, text in (("a.mrg", TREES), ("b.psd", MORE), ("ud.conllu", SENTENCE)):
        (tmp_path / name).write_text(text)
        assert cli("load", name, "--held-out").exit_code == 0
    return cli


def table(run, *arguments):
    result = run("search", *arguments, "--format", "json")
    assert result.exit_code == 0, result.stderr
    return [tuple(row.values()) for row in json.loads(result.stdout)]


def test_treebank_may_be_repeated(run):
    both = ("--treebank", "a", "--treebank", "b")
    assert run("search", "NP", "--count", *both).stdout == "4\n"
    assert run("search", "NP", "--count", *both[2:]).stdout == "1\n"
    assert run("search", "NP", "--treebank", "c", *both).exit_code == 1


def test_notices_say_what_cannot_match(run):
    for pattern, notice in {
        "NP-SBJ": "only with --original: NP-SBJ.",
        "S < /SBJ/": "only with --original: /SBJ/.",
        "NP !< -NONE-": "only with --original: -NONE-.",
        "VP < VBDD|VB": "no label or word VBDD; did you mean VBD?",
        "VP <+(XP) VB": "no label or word XP",
        "VB*": "as in /^VB/",
        "VP < MD | PP": "| joins whole patterns",
        "NP < *": "* is read as any node",
        "{} >dobj {lemma:owls}": "no relation dobj.\nThe store has no lemma owls.",
    }.items():
        assert notice in run("search", pattern, "--count").stderr, pattern
    assert run("search", "ROOT < (S <+(VP) /^VB/)").stderr == ""
    assert "passes over the dependency trees" in run("search", "@NP", "--original").stderr


def test_a_match_has_its_source(run, tmp_path):
    (row,) = json.loads(run("search", "NS=line", "--format", "json").stdout)
    assert (row["line"], row["line:1"], row["name"]) == ("kites", 1, "tale.7")
    assert table(run, "PP")[0][-3:] == (str(tmp_path / "a.mrg"), 3, None)


def test_counts_in_groups(run):
    words = 11 + 1 + 3 + 3
    assert table(run, "NP < JJ=a", "--by", "a") == [
        ("old", 2, 2e6 / words),
        ("grey", 1, 1e6 / words),
    ]
    assert table(run, "NP < JJ=a", "--by", "a", "--bindings")[0][:2] == ("old", 3)
    assert table(run, "NP", "--by", "treebank") == [("a", 3, 3e6 / 12), ("b", 1, 1e6 / 3)]
    assert table(run, "VP < PP=p", "--by", "match.head", "p", "p.label", "--treebank", "a") == [
        ("rested", "on bark", "PP", 1, 1e6 / 12)
    ]
    optional = table(run, "NP ?< NN=n", "--by", "n,n.label")
    assert [row[:3] for row in optional] == [(None, None, 3), ("bark", "NN", 1)]
    assert table(run, "NP-OB1=o", "--original", "--by", "o.lemma", "--by", "o.function")[0][:3] == (
        "kite",
        "OB1",
        1,
    )
    assert table(run, "{$} >=r {upos:NOUN}", "--by", "r")[0][:2] == ("nsubj", 1)
    assert "did you mean adj?" in run("search", "JJ=adj", "--by", "ajd").stderr


def test_the_sql_shown_gives_the_same_groups(run):
    arguments = ("NP < JJ=a", "--by", "a", "file")
    sql = run("search", *arguments, "--show-sql").stdout
    assert run("sql", sql).stdout == run("search", *arguments).stdout != ""


def test_every_binding_can_be_listed(run):
    assert [row[7] for row in table(run, "NP < JJ=a", "--bindings")] == [
        "old",
        "old",
        "grey",
        "old",
    ]
    assert run("search", "NP < JJ=a", "--bindings", "--count").stdout == "4\n"
    assert len(table(run, "NP < JJ=a", "--bindings", "--limit", "3")) == 3


def test_attributes_are_searched_in_both_notations(run):
    for pattern, expected in {
        "NP{function:SBJ}": ["old old grey owls", "old moths"],
        "PP{function:PRD}": ["on bark"],
        "NP{lemma:kite}": ["kites"],
        "{tag:/VB.*/;Tense:Past} >obj {morphofeatures:{Number:Plur}}": ["caught"],
        "[{lemma:owl} | {lemma:moth}] <nsubj|iobj {pos:VERB}": ["Owls"],
        "{Number:__#1%n}=a .. {Number:__#1%n} : {$} >nsubj {}=a": ["Owls"],
        "{word:on} > {word:bark}": ["on"],
    }.items():
        assert [row[4] for row in table(run, pattern)] == expected, pattern
    assert table(run, "@PP{function:LOC}", "--original")[0][2] == "PP-LOC-PRD"
    assert table(run, "obj", "--original", "--treebank", "ud")[0][4] == "moths"


def test_a_file_of_patterns_with_macros(run, tmp_path):
    (tmp_path / "macros").write_text("# nouns\nNOUN\t/^NN?S?\\$/\n")
    (tmp_path / "patterns").write_text("noun phrases\tNP\n  < NOUN\n\nclauses: S\n")
    options = ("--patterns", "patterns", "--macros", "macros")
    assert run("search", *options, "--format", "csv").stdout == (
        "treebank,words,noun phrases,clauses\na,12,3,3\nb,3,1,0\nud,3,0,0\n"
    )
    by_file = table(run, *options, "--by", "file", "--treebank", "b")
    assert by_file == [(str(tmp_path / "b.psd"), 3, 1, 0)]
    for text, problem in {
        "a\tNP\nb\tNP <\n": "patterns:2: pattern, column 5",
        "a\tNP\na\tVP\n": "patterns:2: the table has a column a",
        "NP\n": "patterns:1: expected a name",
    }.items():
        (tmp_path / "patterns").write_text(text)
        assert problem in run("search", *options).stderr


def test_show_finds_a_tree_by_number_id_or_brackets(run):
    kites = "(TOP (IP (VBDI flew) (NP (NS kites)) (. .)))\n"
    assert run("show", "b:3", "tale.7", "b:tale.7", "3").stdout == kites * 4
    assert run("show", "(NP-SBJ a (N b))").stdout == "(NP-SBJ a (N b))\n"
    assert run("show", "-", input=run("search", "NS|VBDI").stdout).stdout == kites
    assert run("show", "-", input=kites * 2).stdout == kites * 2
    assert "(NP-SBJ (-NONE- *-1))" in run("show", "a:1", "--original").stdout
    assert SENTENCE.split("\n", 1)[1] in run("show", "owl-1", "--format", "conllu").stdout
    assert run("show", "(N a)", "--format", "prolog").stdout == "['N',[a]].\n"
    assert "the trees of a have numbers from 1 to 2" in run("show", "a:3").stderr
    assert "never closed" in run("show", "(NP (N a)").stderr


def test_show_marks_the_matches(run):
    def matches(*arguments):
        return json.loads(run("show", *arguments, "--format", "json").stdout)["matches"]

    assert matches("a:2", "--match", "NP|on") == [
        "(NP (JJ old) (NNS moths))",
        "on",
        "(NP (NN bark))",
    ]
    assert matches("a:1", "--match", "-NONE- | hoot", "--original") == ["(-NONE- *-1)", "hoot"]
    assert matches("owl-1", "--match", "{} <obj {}", "--original") == ["(NOUN moths)"]
    assert "«PP»" in run("show", "a:2", "--match", "PP").stdout
    assert run("show", "a:2", "--match", "PP", "--format", "svg").stdout.count('"marked"') == 6


def test_ctrl_c_stops_a_pattern_that_would_run_for_hours(make_database):
    db = make_database("(S " + "(N a)" * 300 + "(N " + "a" * 60 + "b))")
    for endless in ("N .. (N .. (N .. (N .. (N !<< __))))", r"/^(a|aa)+\1$/"):
        command = ["-m", "hdstore", "search", f"{endless} | N < *", "--count", "--db", db.path]
        with subprocess.Popen([sys.executable, *command], stderr=subprocess.PIPE) as process:
            try:
                assert b"any node" in process.stderr.readline()  # so the search has begun
                with pytest.raises(subprocess.TimeoutExpired):
                    process.wait(0.5)
                process.send_signal(signal.SIGINT)
                assert process.wait(30) == 130
            finally:
                process.kill()


def test_a_file_that_is_not_utf_8_gets_advice_that_search_can_take(run, cli, tmp_path):
    (tmp_path / "patterns").write_bytes("café\tNP\n".encode("latin-1"))
    error = cli("search", "--patterns", "patterns").stderr
    assert error.endswith("patterns:1: byte 0xE9 is not UTF-8; save the file as UTF-8\n")
