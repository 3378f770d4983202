import json
import shutil

import conllu
import pytest

from tests.store.support import MOTHS, WASPS, edit, write

TRACED = "( (S (NP-SBJ (-NONE- *)) (VP (VB rest) (NP (NN a\\/b)))) )"


@pytest.fixture(autouse=True)
def store(empty_store, tmp_path):
    return shutil.copy(empty_store, tmp_path / "hdstore.db")


def test_the_summary_says_what_was_loaded_and_what_was_not(cli, tmp_path):
    write(tmp_path / "wood/a.mrg", MOTHS)
    write(tmp_path / "wood/b.mrg", MOTHS)
    write(tmp_path / "wood/c.mrg", "(ZP (NN a) (NN b))\n(S (-NONE- *))\n(S (NP a b) (NN c))\n")
    result = cli("load", "wood", "--skip-bad")
    assert result.stdout.splitlines() == [
        "Loaded wood: 2 files, 2 trees, 4 words, 6 new rules.",
        "Skipped 1 file already in the store.",
        "Skipped 1 broken tree.",
        "Skipped 1 tree with no words.",
        "No head rule, so headed from the left (see --heads): ZP",
    ]
    assert "wood/c.mrg:3" in result.stderr
    assert cli("load", "wood/a.mrg").stdout.startswith("Nothing was loaded.")


def test_stdin_is_never_a_changed_file(cli):
    cli("load", "-", input=MOTHS)
    cli("load", "-", "--replace", input=WASPS)
    assert json.loads(cli("treebanks", "--format", "json").stdout) == [
        {"name": "stdin", "files": 2, "trees": 2, "words": 7, "held_out": False, "heads": "english"}
    ]
    assert cli("unload", "stdin").stdout == "Unloaded stdin: 2 files, 2 trees, 7 words.\n"


@pytest.mark.parametrize("command", ["unload", "export"])
def test_an_unknown_treebank_gets_the_known_ones(cli, command):
    cli("load", "-", "--name", "wood", input=MOTHS)
    result = cli(command, "would")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "no treebank named 'would'. The store has: wood" in result.stderr


def test_export_chooses_trees_and_keeps_load_order(cli):
    for name, text in ("b", WASPS), ("c", TRACED), ("a", MOTHS):
        cli("load", "-", "--name", name, input=text)
    words = ("export", "--format", "words")
    assert cli(*words, "a", "b").stdout == "the wasps hum at dusk\nmoths rest\n"
    assert cli(*words, "--max-length", 2).stdout == "rest a\\/b\nmoths rest\n"


def test_export_formats(cli):
    cli("load", "-", input=TRACED)
    cleaned = "(TOP (S (VP (VB rest) (NP (NN a\\/b)))))\n"
    assert cli("export").stdout == cleaned
    assert cli("export", "--original").stdout == TRACED + "\n"
    assert json.loads(cli("export", "--format", "json").stdout)["label"] == "TOP"
    assert "NP-SBJ" in cli("export", "--format", "json", "--original").stdout
    (sentence,) = conllu.parse(cli("export", "--format", "conllu").stdout)
    assert [(token["form"], token["head"]) for token in sentence] == [("rest", 0), ("a\\/b", 1)]
    assert cli("export", "--format", "conllu", "--original").exit_code == 1
    for name, options in ("plain", []), ("original", ["--original"]):
        prolog = cli("export", "stdin", "--format", "prolog", *options).stdout
        cli("load", "-", "--name", name, input=prolog)
        assert cli("export", name).stdout == cleaned


def test_check_fails_until_rebuild(cli, store):
    cli("load", "-", input=MOTHS)
    edit(store, "UPDATE ptop_count SET n = 5")
    result = cli("check")
    assert result.exit_code == 1
    assert result.stdout.startswith("ptop_count")
    assert "hdstore rebuild" in result.stderr
    assert cli("rebuild").stdout == "Rebuilt the store from 1 tree.\n"
    assert cli("check").stdout == "The store is sound.\n"
