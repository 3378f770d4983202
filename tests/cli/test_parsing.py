"""parse, score, explain and generate, as a user types them."""

import json
import math
import xml.etree.ElementTree as ET

import conllu
import pytest

from hdstore import limits, read_tree

ARROW = "time flies like an arrow"
FIRST = "(TOP (S (NP (N time)) (VP (V flies) (PP (P like) (NP (D an) (N arrow))))))"
SECOND = "(TOP (S (NP (N time) (N flies)) (VP (V like) (NP (D an) (N arrow)))))"
PLAIN = ("--model", "pcfg", "--smoothing", "none")


@pytest.fixture(autouse=True)
def arrow(make_database, examples, monkeypatch):
    database = make_database(examples / "arrow.mrg", heads=examples / "textbook.heads")
    monkeypatch.setenv("HDSTORE_DB", str(database.path))
    monkeypatch.setenv("COLUMNS", "80")


def records(result):
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_one_line_out_for_each_line_in(cli):
    too_long = "time " * (limits.MAX_SENTENCE_WORDS + 1)
    result = cli("parse", *PLAIN, input=f"{ARROW}\r\n\ntime bends\n{too_long}\n \t{ARROW}")
    assert result.exit_code == 0
    assert result.stdout == f"{FIRST}\n\n\n\n{FIRST}\n"
    unknown, refused = result.stderr.splitlines()
    assert unknown.startswith("<stdin>:3: no parse:")
    assert "bends" in unknown
    assert refused.startswith("<stdin>:4: too long: 501 words")


def test_json(cli):
    ok, blank, failed = records(
        cli("parse", ARROW, "", "an ox", *PLAIN, "--all", "--format", "json")
    )
    assert ok == {
        "tokens": ARROW.split(),
        "status": "ok",
        "logprob": pytest.approx(math.log(6 / 1000)),
        "count": 2,
        "parses": [
            {"tree": tree, "logprob": pytest.approx(math.log(p)), "posterior": pytest.approx(share)}
            for tree, p, share in ((FIRST, 5 / 1000, 5 / 6), (SECOND, 1 / 1000, 1 / 6))
        ],
    }
    assert (blank["tokens"], blank["status"], blank["parses"]) == ([], "no-parse", [])
    assert (failed["status"], failed["logprob"]) == ("no-parse", None)
    assert "ox" in failed["reason"]


def test_several_parses_share_their_sentences_line(cli):
    assert cli("parse", ARROW, *PLAIN, "-k", "5").stdout == f"{FIRST}\t{SECOND}\n"


def test_brackets_in_words_read_back(cli):
    tree = read_tree(cli("parse", "moth(s) ( two )", "--model", "pcfg").stdout)
    assert tree.words() == ["moth-LRB-s-RRB-", "-LRB-", "two", "-RRB-"]


def test_only_ascii_spaces_separate_tokens(cli):
    line = "5\u00a0mg a\u2028b"
    (record,) = records(cli("parse", *PLAIN, "--format", "json", input=line))
    assert record["tokens"] == ["5\u00a0mg", "a\u2028b"]


def test_an_overlong_line_or_word_is_marked(cli):
    lines = [f"time/N{' ' * limits.MAX_LINE_CHARACTERS}flies/V", "x" * 6000 + "/N", "time/N"]
    result = cli("parse", *PLAIN, "--tagged", "--format", "json", input="\n".join(lines))
    assert [one["status"] for one in records(result)] == ["too-long", "too-long", "no-parse"]


def test_a_fallback_is_written_and_announced(cli):
    result = cli("parse", "--tagged", input="time/N flies/NONESUCH\n")
    assert read_tree(result.stdout).tags() == ["N", "NONESUCH"]
    assert "<stdin>:1: fallback tree:" in result.stderr


def test_given_tags_decide(cli):
    result = cli("parse", "time/N flies/N like/V an/D arrow/N", "--tagged", *PLAIN, "--all")
    assert result.stdout == f"{SECOND}\n"


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_missing_tag_stops_after_the_lines_before_it(cli, jobs):
    lines = "time/N flies/N like/V an/D arrow/N\ntime/N flies\n"
    result = cli("parse", "--tagged", *PLAIN, "--jobs", jobs, input=lines)
    assert (result.exit_code, result.stdout) == (1, f"{SECOND}\n")
    assert "<stdin>:2: 'flies' is not word/TAG" in result.stderr


def test_raw_prose(cli):
    result = cli("parse", "--raw", *PLAIN, "--format", "json", input="It doesn't\nfly. Why?\n")
    assert [one["tokens"] for one in records(result)] == [
        ["It", "does", "n't", "fly", "."],
        ["Why", "?"],
    ]


def test_a_file_in_another_encoding(cli, tmp_path):
    (tmp_path / "in.txt").write_bytes(f"{ARROW}\ncafé\n".encode("latin-1"))
    refused = cli("parse", "--input", "in.txt", *PLAIN)
    assert (refused.exit_code, refused.stdout) == (1, f"{FIRST}\n")
    assert "in.txt:2" in refused.stderr
    result = cli("parse", "--input", "in.txt", *PLAIN, "--encoding", "latin-1", "--format", "json")
    assert records(result)[1]["tokens"] == ["café"]


def test_conllu_keeps_the_place_of_a_sentence_with_no_parse(cli):
    failed, parsed = conllu.parse(cli("parse", "an ox", ARROW, *PLAIN, "--format", "conllu").stdout)
    assert [token["head"] for token in failed] == [None, None]
    assert [token["head"] for token in parsed] == [2, 0, 2, 5, 3]
    assert parsed.metadata["sent_id"] == "2"


def test_prolog_can_be_scored(cli):
    clauses = cli("parse", ARROW, *PLAIN, "--all", "--format", "prolog").stdout
    scores = cli("score", "-", *PLAIN, input=clauses).stdout.split()
    assert [math.exp(float(score)) for score in scores] == pytest.approx([0.005, 0.001])


@pytest.mark.parametrize("command", ["parse", "explain"])
def test_pictures_are_whole_documents_with_words_as_text(cli, command):
    asked = (command, "time flies like an <b>", "--model", "pcfg", "--format")
    assert "<b>" in ET.fromstring(cli(*asked, "svg").stdout).itertext()
    page = cli(*asked, "html").stdout
    assert page.rstrip().endswith("</html>")
    assert "&lt;b&gt;" in page


def test_the_drawing_has_the_probability(cli):
    drawn = cli("parse", ARROW, "an ox", *PLAIN, "--format", "tree")
    assert "P(tree) = 0.005 = 1/200   P(tree | sentence) = 0.833   parse 1 of 2" in drawn.stdout
    assert drawn.stdout.splitlines()[-1].startswith("no parse:")
    assert not drawn.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        "a --input b",
        "a -k 2 --all",
        "a -k 0",
        "a --raw --tagged",
        "a --model pcfg --grammar g",
        "a --model pcfg --fast",
        "a --model nonesuch",
        "a --smoothing none",
        "a --jobs 2 --scheduler s",
    ],
)
def test_wrong_usage(cli, arguments):
    result = cli("parse", *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")


def test_likely_slips_get_a_hint(cli, tmp_path):
    (tmp_path / "in.txt").touch()
    assert "--input in.txt" in cli("parse", "in.txt", *PLAIN).stderr
    assert "in quotes" in cli("parse", *ARROW.split(), *PLAIN).stderr


def test_score_cleans_trees_as_load_does(cli):
    trees = f"( {FIRST[5:-1].replace('(NP (N time', '(NP-SBJ (N time')} )\n(S (N ox))\n"
    first, second = map(float, cli("score", "-", *PLAIN, input=trees).stdout.split())
    assert (first, second) == (pytest.approx(math.log(0.005)), -math.inf)


def test_a_grammars_trees_are_scored_as_written(cli, tmp_path):
    (tmp_path / "g.pcfg").write_text(
        "S -> NP-1 'runs' E [1]\nNP-1 -> 'it' [.25] | 'he' [.75]\nE -> [1]"
    )
    assert cli("grammar", "import", "g.pcfg").exit_code == 0
    tree = cli("parse", "it runs", "--grammar", "g").stdout
    assert tree == "(S (NP-1 it) runs (E))\n"
    scored = cli("score", "-", "--grammar", "g", input=f"{tree}( {tree} )\n\n(S (NP-1 it)")
    assert list(map(float, scored.stdout.split())) == pytest.approx([math.log(0.25)] * 2)
    assert scored.exit_code == 1
    assert "<stdin>:5" in scored.stderr


def test_all_of_endless_parses_points_to_k_after_the_earlier_answers(cli, tmp_path):
    (tmp_path / "g.pcfg").write_text("S -> A [.5] | 'y' [.5]\nA -> B [.5] | 'x' [.5]\nB -> A [1]")
    cli("grammar", "import", "g.pcfg")
    result = cli("parse", "y", "x", "--grammar", "g", "--all")
    assert (result.exit_code, result.stdout) == (1, "(S y)\n")
    assert "-k" in result.stderr


def test_explain_in_json_multiplies_out(cli):
    (record,) = records(cli("explain", ARROW, *PLAIN, "--chart", "--format", "json"))
    first, second = (
        math.prod(one["value"] for one in record[side]) for side in ("only_best", "only_second")
    )
    assert math.prod(one["value"] for one in record["factors"]) == pytest.approx(0.005)
    assert first / second == pytest.approx(5)
    assert record["head_words"][0] == "flies"
    assert (0, 5, "S") in {(one["start"], one["end"], one["label"]) for one in record["chart"]}


def test_explain_as_text(cli):
    text = cli("explain", ARROW, *PLAIN).stdout
    for part in ("VP[flies]", "2/5  N -> time | N", "1/200  the product", "5 times"):
        assert part in text
    assert cli("explain", "an ox", *PLAIN).stdout.startswith("no parse:")
    assert cli("explain", "One. Two.", "--raw", *PLAIN).exit_code == 1


def test_generate_repeats_under_a_seed(cli):
    asked = ("generate", "-n", 20, *PLAIN, "--seed")
    words = cli(*asked, 1).stdout.splitlines()
    trees = cli(*asked, 1, "--format", "brackets").stdout.splitlines()
    assert len(words) == 20
    assert [" ".join(read_tree(tree).words()) for tree in trees] == words
    assert cli(*asked, 2).stdout.splitlines() != words


def test_which_store_is_used(cli, monkeypatch, tmp_path, examples):
    monkeypatch.delenv("HDSTORE_DB")
    assert "sample" in cli("generate", *PLAIN).stderr
    assert cli("generate", *PLAIN, "--db", "absent.db").exit_code == 1
    assert cli("rebuild").exit_code == 1
    assert not list(tmp_path.iterdir())
    cli("load", examples / "arrow.mrg")
    assert not cli("parse", ARROW, *PLAIN).stderr
