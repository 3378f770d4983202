"""A small file of each format and dialect, through the command line."""

import json
import sqlite3
from contextlib import closing

import pytest

from hdstore.text.sources import find_sources
from hdstore.text.words import escape_brackets
from tests.conftest import DATA

FOLDER = DATA / "formats"
CASES = json.loads((FOLDER / "cases.json").read_bytes())
READ = [case for case in CASES if "error_mentions" not in case]


@pytest.mark.parametrize("case", CASES, ids=lambda c: " ".join([c["file"], *c.get("args", [])]))
def test_case(cli, make_database, case):
    path = make_database().path
    loaded = cli("load", FOLDER / case["file"], *case.get("args", []), "--db", path)

    def exported(*options):
        return cli("export", *options, "--db", path).stdout.splitlines()

    if "error_mentions" in case and (loaded.exit_code or "words" not in case):
        assert (loaded.exit_code, exported()) == (1, [])
        assert "--empties" not in loaded.stderr
        for mention in case["error_mentions"]:
            choices = [mention] if isinstance(mention, str) else mention
            assert any(choice in loaded.stderr for choice in choices)
        return
    assert loaded.exit_code == 0, loaded.stderr
    if "words" in case:
        words = exported("--format", "words")
        assert list(map(escape_brackets, words)) == list(map(escape_brackets, case["words"]))
    if "trees" in case:
        assert exported() == case["trees"]
    with closing(sqlite3.connect(path)) as connection:
        for check in case.get("sql", []):
            assert list(map(list, connection.execute(check["query"]))) == check["rows"]
    assert cli("check", "--db", path).exit_code == 0
    roots = cli("search", "_ROOT_", "--original", "--count", "--db", path)
    assert int(roots.stdout) == len(exported())


def test_features_are_no_part_of_an_original_label(cli, make_database):
    path = make_database(FOLDER / "feature-suffixes.ptb").path
    assert cli("search", "NP-SUJ < NC", "--original", "--count", "--db", path).stdout == "1\n"


def test_every_format_is_found_in_a_folder(tmp_path):
    names = sorted({case["file"] for case in READ} - {"four-folders.zip"})
    for number, name in enumerate(names):
        (tmp_path / f"{number:02}.txt").write_bytes((FOLDER / name).read_bytes())
    found = [source.data for source in find_sources([tmp_path])]
    assert found == [(FOLDER / name).read_bytes() for name in names]
