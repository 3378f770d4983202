import json

import pytest
from prompt_toolkit.application import create_app_session
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput

from hdstore.api import Store
from hdstore.cli.options import TableFormat
from hdstore.cli.prompt import SqlCompleter
from hdstore.cli.shell import COMMANDS, Shell
from hdstore.store.querying.catalog import Relation


@pytest.fixture
def db(make_database, monkeypatch):
    db = make_database("(S (NP-SBJ (NN x)) (VP (SYM =) (NP (CD -5))))", name="sums", heads="left")
    monkeypatch.setenv("HDSTORE_DB", str(db.path))
    return db


@pytest.mark.usefixtures("db")
class TestCommands:
    def test_sql_formats(self, cli):
        words = "SELECT word FROM tokens ORDER BY position"
        assert cli("sql", words, "--format", "csv").stdout == "word\nx\n'=\n'-5\n"
        assert cli("sql", words, "--format", "tsv", "--exact").stdout == "word\nx\n=\n-5\n"
        assert json.loads(cli("sql", "--format", "json", input=words).stdout)[1] == {"word": "="}
        assert cli("sql", "-", input=words).stdout == "word\n────\nx\n=\n-5\n"

    def test_sql_writes_only_when_asked(self, cli):
        change = "UPDATE treebank SET name = 'new'"
        refused = cli("sql", change)
        assert (refused.exit_code, refused.stdout) == (1, "")
        assert "--write" in refused.stderr
        assert cli("sql", change, "--write").stderr == "1 row changed.\n"
        assert "new" in cli("sql", "SELECT * FROM treebanks").stdout

    def test_views_are_listed_with_their_meanings(self, cli):
        cli("sql", "CREATE VIEW mine AS SELECT 1 AS one", "--write")
        listing = cli("sql", "--views").stdout
        assert "mine(one)\n    a view of your own.\n" in listing
        assert "features)\n    a word at its position (from 1) in any stored tree" in listing
        assert max(map(len, listing.splitlines())) <= 80

    def test_query(self, cli):
        assert "frames verb=… [label=VP] [limit=20]\n    A verb's" in cli("query").stdout
        assert cli("query", "frames", "verb==", "--format", "csv").stdout.endswith("_ NP,1,1.0,1\n")
        assert "No rows" in cli("query", "frames", "verb=y").stderr
        assert "LIMIT :limit" in cli("query", "frames", "--show-sql").stdout
        assert cli("query", "frames", "saw").exit_code == 2

    def test_search(self, cli):
        assert cli("search", "NP < CD=n").stdout == "sums:1  x = [NP -5]  n=-5\n"
        assert cli("search", "x").stdout == "sums:1  [x] = -5\n"
        assert cli("search", "NP", "--count").stdout == "2\n"
        assert cli("search", "NP-SBJ", "--count", "--original").stdout == "1\n"
        assert "--original" in cli("search", "NP-SBJ").stderr
        assert cli("sql", cli("search", "NP", "--show-sql").stdout).stdout.count("\n") == 4
        refused = cli("search", "NP <+ CD")
        assert refused.exit_code == 1
        assert refused.stderr.endswith("  NP <+ CD\n        ^\n")


def test_the_shell_survives_mistakes_and_keeps_its_history(db, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    typed = "SELECT * FROM tokns;\r.format csv\rSELECT 6 *\r7 AS n;\r.schema tokens\r.quit\r"
    with create_pipe_input() as keys, create_app_session(keys, DummyOutput()):
        keys.send_text(typed)
        Shell(Store(db), False, TableFormat.table, False).interact()
    stdout, stderr = capsys.readouterr()
    assert "did you mean tokens?" in stderr
    assert "n\n42\n-- One row: a word at its position" in stdout
    assert "+SELECT 6 *\n+7 AS n;" in (tmp_path / "hdstore" / "sql_history").read_text()


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("SELECT * FROM w|", ["words", "word"]),
        ("SELECT s| FROM words", ["shape", "SELECT", "SET"]),
        ("SELECT w.| FROM word AS w JOIN words", ["id", "spelling"]),
        ("SELECT sp|", ["spelling"]),
        ("SELECT 's|", []),
        (".s|", ["schema"]),
    ],
)
def test_completion(typed, offered):
    known = [
        Relation("word", False, ("id", "spelling"), ""),
        Relation("words", True, ("shape",), ""),
    ]
    document = Document(typed.replace("|", ""), typed.index("|"))
    completions = SqlCompleter(known, COMMANDS).get_completions(document, CompleteEvent())
    assert [completion.text for completion in completions] == offered
