"""Grammars as courses print them. The expected figures are SWI-Prolog's, or exact fractions."""

import json
import math
from pathlib import Path

import pytest

from hdstore.api import Store
from hdstore.grammars.notations.reading import read_grammar, read_grammar_file
from tests.grammars.helpers import needs_prolog, run_prolog

FOLDER = Path(__file__).parents[1] / "data" / "grammars"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))
FILES = sorted({case["file"] for case in CASES})
QUERIES = {
    "tables.pl": "s(P, _)",
    "heads.pl": "start(P, _)",
    "braces.pl": "s(_, P)",
    "lexicon.pl": "(s, {P = 1})",
}


def probabilities(database, case):
    store = Store(database)
    store.import_grammar(FOLDER / case["file"], name="g", normalize="args" in case)
    result = store.parse(case["sentence"], grammar="g", k=None)
    return [math.exp(parse.logprob) for parse in result.parses]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_case(make_database, case):
    found = probabilities(make_database(), case)
    if "count" in case:
        assert len(found) == case["count"]
    else:
        assert found == pytest.approx(case["probabilities"], rel=1e-9)


@needs_prolog
@pytest.mark.parametrize(
    "case", [c for c in CASES if c["file"] in QUERIES], ids=lambda c: c["file"]
)
def test_prolog_agrees(make_database, tmp_path, case):
    words = ",".join(f"'{word}'" for word in case["sentence"].split())
    goal = f"forall((phrase({QUERIES[case['file']]}, [{words}]), P > 0), writeln(P))"
    lines = [":- style_check(-discontiguous).", (FOLDER / case["file"]).read_text()]
    theirs = sorted(map(float, run_prolog(tmp_path, lines, goal)), reverse=True)
    ours = probabilities(make_database(), case)
    assert len(ours) == len(theirs)
    assert case["file"] == "lexicon.pl" or ours == pytest.approx(theirs, rel=1e-9)


SAVED = {
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "curly quotes": lambda text: text.replace("'McKay'", "‘McKay’"),
    "an em dash": lambda text: text.replace("-->", "—>"),
    "an en dash": lambda text: text.replace("-->", "–>").replace("->", "–>"),
    "a Wingdings arrow": lambda text: text.replace("-->", "\uf0e0").replace("→", "\uf0e0"),
    "a true arrow": lambda text: text.replace("-->", "→"),
    "zero-width spaces": lambda text: text.replace("\n", "\u200b\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
}


@pytest.mark.parametrize("name", FILES)
def test_as_windows_or_a_word_processor_saves_it(name, tmp_path):
    text = (FOLDER / name).read_text(encoding="utf-8-sig")
    expected = read_grammar(text, normalize=True)
    for change, saved in SAVED.items():
        assert read_grammar(saved(text), normalize=True) == expected, change
    for encoding in "utf-8-sig", "utf-16":
        (tmp_path / name).write_text(text, encoding=encoding, newline="\r\n")
        assert read_grammar_file(tmp_path / name, normalize=True) == expected
