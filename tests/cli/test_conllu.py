"""`parse`, `score` and `eval` with CoNLL-U, in stores of both kinds of tree."""

import io
import json
import math

import conllu
import pytest
from udtools import Validator

from hdstore import limits
from hdstore.batch.conllu_input import recognize_conllu
from tests.store.support import MOTHS, WASPS, write


def tabbed(text):
    """Columns are written between spaces here, and ~ stands for a space in a word."""
    lines = (line.strip() for line in text.strip().splitlines())
    rows = (line if line.startswith("#") else line.replace(" ", "\t") for line in lines)
    return "\n".join(rows).replace("~", " ") + "\n\n"


FRENCH = tabbed("""
    # newdoc id = lettres
    # sent_id = fr-1
    # text = Il parle du chat.
    1 Il il PRON CLS Person=3 2 nsubj _ _
    2 parle parler VERB V Mood=Ind 0 root _ _
    3-4 du _ _ _ _ _ _ _ _
    3 de de ADP P _ 5 case _ _
    4 le le DET D Definite=Def 5 det _ _
    5 chat chat NOUN NC Number=Sing 2 obl:arg _ SpaceAfter=No
    6 . . PUNCT PONCT _ 2 punct _ _

    # sent_id = fr-2
    # text = Il voit 10 000 chats
    1 Il il PRON CLS Person=3 2 nsubj _ _
    2 voit voir VERB V Mood=Ind 0 root _ _
    3 10~000 10~000 NUM D _ 4 nummod _ Gloss=ten
    4 chats chat NOUN NC Number=Plur 2 obj _ _
""")
ENGLISH = tabbed("""
    # sent_id = en-1
    1 moths moth PROPN NNS Number=Plur _ _ _ _
    2 rest _ _ VBP _ _ _ _ _
""")
EXACT = "--model", "pcfg", "--smoothing", "none"


@pytest.fixture
def french(cli, make_database, tmp_path, monkeypatch):
    database = make_database(write(tmp_path / "fr.conllu", FRENCH))
    monkeypatch.setenv("HDSTORE_DB", str(database.path))


@pytest.fixture
def english(cli, make_database, tmp_path, monkeypatch):
    write(tmp_path / "fr.conllu", FRENCH)
    monkeypatch.setenv("HDSTORE_DB", str(make_database(MOTHS + WASPS).path))


@pytest.fixture
def valid(tmp_path):
    """The sentences of a command's output, which UD's validator has passed at level 2."""

    def check(result):
        assert result.exit_code == 0, result.stderr
        report = io.StringIO()
        path = write(tmp_path / "validated.conllu", result.stdout)
        assert Validator(lang="ud", level=2, output=report).validate_files([str(path)]).passed(), (
            report.getvalue()
        )
        return conllu.parse(result.stdout)

    return check


def columns(sentences, *names):
    return [[tuple(row[name] for name in names) for row in one] for one in sentences]


@pytest.mark.parametrize("store", ["french", "english"])
def test_comments_multiword_tokens_and_spacing_are_kept(cli, valid, request, store):
    request.getfixturevalue(store)
    parsed, given = valid(cli("parse", "--input", "fr.conllu")), conllu.parse(FRENCH)
    assert columns(parsed, "id", "form", "misc") == columns(given, "id", "form", "misc")
    for new, old in zip(parsed, given, strict=True):
        assert new.metadata.items() >= old.metadata.items()


def test_the_files_own_analysis_is_not_used(cli, valid, french):
    spoilt = FRENCH.replace("PRON\tCLS\tPerson=3\t2\tnsubj", "INTJ\tI\tFoo=Bar\t4\tdiscourse")
    result = cli("parse", input=spoilt.replace("\til\t", "\tlui\t"))
    assert result.stdout == cli("parse", "--input", "fr.conllu").stdout
    names = "upos", "head", "deprel"
    assert columns(valid(result), *names) == columns(conllu.parse(FRENCH), *names)


def test_tagged_keeps_the_tags(cli, valid, french):
    given = FRENCH.replace("chats\tchat\tNOUN\tNC", "chats\tminou\tPRON\tPRO")
    names = "lemma", "upos", "xpos", "feats"
    parsed = valid(cli("parse", "--tagged", input=given))
    assert columns(parsed, *names) == columns(conllu.parse(given), *names)
    assert "(PRON chats)" in cli("parse", "--tagged", "--format", "brackets", input=given).stdout


def test_a_phrase_structure_model_takes_its_tags_from_xpos(cli, valid, english):
    parsed = valid(cli("parse", "--tagged", *EXACT, input=ENGLISH))
    assert columns(parsed, "lemma", "upos", "head") == [[("moth", "PROPN", 2), ("_", "VERB", 0)]]


def test_several_parses_have_ids_of_their_own(cli, valid, english):
    cli("load", "-", "--name", "more", input="(NP (NNS moths) (VBP rest))")
    text = "# newdoc id = d\n" + ENGLISH
    sentences = valid(cli("parse", "-k", "2", *EXACT, input=text + ENGLISH.partition("\n")[2]))
    assert [one.metadata["sent_id"] for one in sentences] == ["en-1", "en-1-2", "2", "2-2"]
    assert ["newdoc id" in one.metadata for one in sentences] == [True, False, False, False]


def test_every_sentence_gets_a_dependency_tree(cli, valid, french):
    lines = ["chat", "zz yy ( xx", "", "chat " * (limits.MAX_SENTENCE_WORDS + 1)]
    for options, first_status in ((), None), (EXACT, "no-parse"):
        sentences = valid(cli("parse", "--format", "conllu", *options, input="\n".join(lines)))
        assert [one.metadata["sent_id"] for one in sentences] == ["1", "2", "4"]
        assert sentences[2].metadata["status"] == "too-long"
        assert not first_status or sentences[0].metadata["status"] == first_status


def test_a_status_is_not_carried_over_from_an_earlier_run(cli, english):
    failed = cli(
        "parse", "moths hum", "--model", "headdep", *EXACT[2:], "--format", "conllu"
    ).stdout
    assert "# status = no-parse" in failed
    assert "# status" not in cli("parse", *EXACT, input=failed).stdout


def test_json_has_the_arcs(cli, french):
    lines = cli("parse", "--input", "fr.conllu", "--tagged", "--format", "json").stdout.splitlines()
    record = json.loads(lines[1])
    assert (record["sent_id"], record["tokens"][2]) == ("fr-2", "10 000")
    assert record["parses"][0]["arcs"][3] == {
        "position": 4,
        "word": "chats",
        "tag": "NOUN",
        "relation": "obj",
        "head_position": 2,
        "lemma": "chat",
        "xpos": "NC",
        "features": {"Number": "Plur"},
    }


def test_jobs_give_the_same_file(cli, french):
    alone = cli("parse", "--tagged", *EXACT, input=FRENCH * 10)
    assert alone.stdout == FRENCH * 10
    assert cli("parse", "--tagged", *EXACT, "--jobs", "2", input=FRENCH * 10) == alone


@pytest.mark.parametrize(
    ("options", "text", "message", "sentences"),
    [
        (["--raw"], FRENCH, "<stdin>: this is CoNLL-U", 0),
        (["--tagged"], FRENCH + ENGLISH, "<stdin>:19: word 2 of this sentence has no UPOS", 2),
        ([], FRENCH.replace("4\tchats", "5\tchats"), "<stdin>:17: '5' stands where", 1),
    ],
    ids=["raw", "untagged", "broken"],
)
def test_bad_input_is_named_after_what_came_before_it(
    cli, french, options, text, message, sentences
):
    result = cli("parse", *EXACT, *options, input=text)
    assert (result.exit_code, len(conllu.parse(result.stdout))) == (1, sentences)
    assert message in result.stderr


def test_a_notice_names_the_sentences_first_line(cli, french):
    result = cli("parse", *EXACT, input=FRENCH + ENGLISH)
    assert result.stderr.startswith("<stdin>:19: no parse")


@pytest.mark.parametrize(
    ("first", "is_awaited"),
    [("#moths rest", False), ("# 5 million", False), ("", False), ("# text = a", True)],
)
def test_a_line_that_may_be_a_sentence_is_answered_without_waiting(first, is_awaited):
    lines = [first, *ENGLISH.splitlines()]
    assert recognize_conllu(lines, may_wait=True)[0]
    is_conllu, again = recognize_conllu(lines, may_wait=False)
    assert (is_conllu, list(again)) == (is_awaited, lines)


def test_score_reads_conllu(cli, french):
    scores = cli("score", "fr.conllu", *EXACT).stdout.split()
    parsed = cli("parse", "--input", "fr.conllu", *EXACT, "--format", "json").stdout.splitlines()
    logprobs = [json.loads(line)["parses"][0]["logprob"] for line in parsed]
    assert list(map(float, scores)) == pytest.approx(logprobs)
    assert math.exp(logprobs[0]) == pytest.approx(1 / 8)  # the root's rule, its verb and the noun


CROSSING = tabbed("""
    1 Il il PRON CLS _ 3 nsubj _ _
    2 le le DET D _ 4 det _ _
    3 voit voir VERB V _ 0 root _ _
    4 chat chat NOUN NC _ 3 obj _ _
""")


@pytest.mark.parametrize(
    ("store", "name", "text", "format"),
    [
        ("french", "dev.conllu", FRENCH + CROSSING, "conllu"),
        ("english", "dev.mrg", MOTHS + "(S (NP (NNS wasps)) (VP (VBP rest) (NN dusk)))", "words"),
    ],
    ids=["dependencies", "phrases"],
)
def test_eval_of_a_treebank_is_export_parse_and_eval(
    cli, request, tmp_path, store, name, text, format
):
    request.getfixturevalue(store)
    cli("load", write(tmp_path / name, text), "--held-out")
    parses = cli("parse", input=cli("export", "dev", "--format", format).stdout).stdout
    by_steps = json.loads(cli("eval", name, "-", "--format", "json", input=parses).stdout)
    result = cli("eval", "--treebank", "dev", "--format", "json")
    assert (json.loads(result.stdout), result.stderr) == (by_steps, "")
    assert 0 < by_steps.get("las", by_steps.get("f1")) < 100


def test_eval_of_a_counted_treebank_says_so(cli, french):
    result = cli("eval", "--treebank", "fr", *EXACT, "--tagged", "--max-length", "4")
    assert ["LAS", "4", "4", "4", *["100.00"] * 3] in map(str.split, result.stdout.splitlines())
    assert "--held-out" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--treebank", "fr"], 1, "fr has dependency trees, but markov gives phrase-structure"),
        (["--treebank", "lost"], 1, "there is no treebank named 'lost'"),
        (["fr.conllu"], 2, "give GOLD and TEST, or --treebank"),
        (["fr.conllu", "--treebank", "fr"], 2, "not both"),
        (["fr.conllu", "fr.conllu", "--model", "pcfg"], 2, "need --treebank"),
    ],
)
def test_eval_refuses_what_makes_no_sense(cli, english, arguments, status, message):
    cli("load", "fr.conllu", "--held-out")
    result = cli("eval", *arguments)
    assert (result.exit_code, message in result.stderr) == (status, True), result.stderr
