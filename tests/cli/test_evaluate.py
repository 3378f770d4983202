import json

import pytest

FIRST = "(S (NP (N time)) (VP (V flies) (PP (P like) (NP (D an) (N arrow)))))"


def test_table(cli, examples):
    result = cli("eval", examples / "arrow.mrg", "-", input=f"{FIRST}\n{FIRST}\n")
    lines = [line.split() for line in result.stdout.splitlines()]
    assert ["F1", "73.68"] in lines
    assert ["NP", "4", "4", "3", "75.00", "75.00", "75.00"] in lines


def test_json(cli, examples):
    result = cli("eval", examples / "arrow.mrg", "-", "--format", "json", input=f"{FIRST}\n\n")
    scores = json.loads(result.stdout)
    names = "precision", "exact", "tagging", "crossing", "sentences", "failed"
    assert [scores[name] for name in names] == [100, 50, 50, 0, 2, 1]
    assert scores["labels"]["PP"]["f1"] == 100


def test_a_missing_file_is_named(cli, examples):
    result = cli("eval", examples / "arrow.mrg", "lost.mrg")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "lost.mrg" in result.stderr


@pytest.mark.parametrize(("root", "shown"), [("ROOT", "ROOT"), ("", "no label"), ("TOP", None)])
def test_evalb_says_when_evalb_would_count_the_root(cli, tmp_path, root, shown):
    (tmp_path / "gold.mrg").write_text(f"({root} {FIRST})\n" * 2)
    assert cli("eval", "gold.mrg", "gold.mrg").stderr == ""
    notices = cli("eval", "gold.mrg", "gold.mrg", "--evalb").stderr.splitlines()
    assert len(notices) == bool(shown)
    assert all(notice.startswith("gold.mrg:1: ") and shown in notice for notice in notices)
