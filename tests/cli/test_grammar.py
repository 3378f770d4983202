import json
import math
from pathlib import Path

import nltk
import pytest


def rows(cli, statement):
    result = cli("sql", statement, "--format", "json")
    return [tuple(row.values()) for row in json.loads(result.stdout)]


def test_import_parse_list_and_remove(cli, examples):
    imported = cli("grammar", "import", examples / "telescope.pcfg")
    assert imported.stdout.startswith("Imported telescope: 30 rules, 15 labels, 15 words")
    assert "0.9 for n" in imported.stderr
    parsed = cli("parse", "--grammar", "telescope", input="george walks\na zebra\ngilbert talks\n")
    assert parsed.stdout.splitlines()[:2] == ["(s (np (pn george)) (vp (iv walks)))", ""]
    assert "zebra" in parsed.stderr
    assert (
        cli("grammar", "list", "--format", "csv").stdout.splitlines()[1] == "telescope,s,30,15,15"
    )
    assert cli("grammar", "remove", "telescope").exit_code == 0
    assert rows(cli, "SELECT count(*) FROM production_child") == [(0,)]
    assert "no grammar named 'telescope'" in cli("grammar", "export", "telescope").stderr


def test_the_views_are_readable_and_an_edit_changes_the_next_score(cli):
    cli("grammar", "import", "-", "--name", "g", input="S -> 'the' A \"it's\" [0.5]\nA -> [1]")
    assert rows(cli, "SELECT rule, p FROM grammar_rules ORDER BY p") == [
        ("S -> 'the' A 'it''s'", 0.5),
        ("A ->", 1),
    ]
    assert rows(cli, "SELECT total FROM grammar_labels WHERE label = 'S'") == [(0.5,)]
    score = "score", "-", "--grammar", "g"
    cli("sql", "--write", "UPDATE production SET p = 0.125 WHERE lhs = 'S'")
    assert float(cli(*score, input="(S the (A) it's)").stdout) == pytest.approx(math.log(0.125))
    cli("sql", "--write", "UPDATE production SET p = 'much'")
    assert "were edited" in cli(*score, input="(S a)").stderr


def test_a_malformed_grammar_stores_nothing(cli, examples):
    Path("bad.cfg").write_text("S -> 'a'\nS -> 'b\n")
    failed = cli("grammar", "import", "bad.cfg")
    assert (failed.exit_code, Path("hdstore.db").exists()) == (1, False)
    assert "bad.cfg:2: " in failed.stderr
    cli("grammar", "import", examples / "arrow.pcfg")
    assert cli("grammar", "import", "bad.cfg", "--name", "arrow", "--replace").exit_code == 1
    assert rows(cli, "SELECT name, rules FROM grammars") == [("arrow", 14)]


def test_another_grammar_of_the_same_name_needs_replace(cli, examples):
    assert [cli("grammar", "import", examples / "arrow.pcfg").exit_code for _ in "12"] == [0, 0]
    again = "grammar", "import", examples / "flight.pcfg", "--name", "arrow"
    assert "--replace" in cli(*again).stderr
    assert cli(*again, "--replace").exit_code == 0
    assert rows(cli, "SELECT count(*) FROM production") == [(8,)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows(cli, encoding):
    Path("g.cfg").write_text("S -> 'café' \\\r\n 'noir'\r\n", encoding=encoding, newline="")
    cli("grammar", "import", "g.cfg")
    assert cli("grammar", "export").stdout == "%start S\nS -> 'café' 'noir' [1.0]\n"


def test_export_warns_of_sums_that_nltk_refuses(cli):
    cli("grammar", "import", "-", "--name", "g", input="S -> 'a' [0.9] | 'b' [0.9]")
    assert "NLTK will refuse" in cli("grammar", "export", "g").stderr
    normalized = nltk.PCFG.fromstring(cli("grammar", "export", "g", "--normalize").stdout)
    assert [each.prob() for each in normalized.productions()] == [0.5, 0.5]


def test_cnf_prints_or_stores(cli, examples):
    cli("grammar", "import", examples / "telescope.pcfg")
    printed = cli("grammar", "cnf", "telescope").stdout
    cli("grammar", "cnf", "--name", "binary")
    assert cli("grammar", "export", "binary").stdout == printed
    assert cli("grammar", "cnf").exit_code == 2


def test_check_fails_when_it_finds_something(cli, examples):
    for name in "arrow", "telescope":
        cli("grammar", "import", examples / f"{name}.pcfg")
    sound, unsound = cli("grammar", "check", "arrow"), cli("grammar", "check", "telescope")
    assert (sound.exit_code, unsound.exit_code) == (0, 1)
    assert "is proper" in sound.stdout
    assert "is not proper" in unsound.stdout


def test_models_are_exported(cli, examples):
    cli("load", examples / "arrow.mrg")
    assert "NP -> D N [0.5]" in cli("grammar", "export", "--model", "pcfg").stdout
    dcg = cli("grammar", "export", "--model", "headdep", "--smoothing", "none").stdout
    assert "ptop(flies, 0.5)." in dcg
    assert cli("grammar", "export", "--model", "headdep", "--format", "pcfg").exit_code == 2
