"""Awkward files, through the command line from `load` to `export`."""

import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

CASES = json.loads((Path(__file__).parents[1] / "data/inputs/cases.json").read_bytes())


@pytest.mark.parametrize("case", CASES, ids=lambda c: " ".join([c["file"], *c.get("args", [])]))
def test_case(cli, inputs, make_database, case):
    store = ["--db", make_database("(NP (NN earlier))").path]
    earlier = cli("export", *store).stdout
    loaded = cli("load", inputs / case["file"], *case.get("args", []), *store)
    added = "".join(f"{tree}\n" for tree in case.get("trees", []))
    assert loaded.exit_code == (0 if added else 1)
    assert earlier == "(TOP (NP (NN earlier)))\n"
    assert cli("export", *store).stdout == earlier + added
    for mention in case.get("error_mentions", []):
        assert mention in loaded.stderr


@pytest.mark.parametrize("options", [[], ["--original"], ["--format", "prolog"]])
def test_an_export_of_mixed_treebanks_reads_back_from_stdin(
    cli, inputs, examples, make_database, options
):
    names = ["corpussearch.psd", "odd-words.mrg", "inner-spaces.mrg", "traces.mrg", "utf16.mrg"]
    first = make_database([examples / "telescope.trees", *(inputs / name for name in names)]).path
    second = make_database().path
    exported = cli("export", *options, "--db", first).stdout
    loaded = cli("load", "-", "--empties", "--db", second, input=gzip.compress(exported.encode()))
    assert loaded.exit_code == 0
    assert cli("export", "--db", second).stdout == cli("export", "--db", first).stdout


def test_the_locale_makes_no_difference(make_database):
    tree = "(TOP (NP (NN café) (NN 犬)))\n".encode()
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    store = ["--db", make_database().path]

    def run(*arguments, **options):
        command = [sys.executable, "-m", "hdstore", *arguments, *store]
        return subprocess.run(command, env=environment, capture_output=True, check=True, **options)

    run("load", "-", input=tree)
    assert run("export").stdout == tree
