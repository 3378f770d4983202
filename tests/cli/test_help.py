"""Help, the reference page that is made from it, and shell completion."""

import shlex
import subprocess
import sys

import pytest
import typer

import hdstore
from hdstore.cli.main import build_app
from hdstore.cli.options import ModelName
from hdstore.models.registry import MODELS
from tests.cli import reference

HELP = reference.help_texts()


@pytest.mark.parametrize("name", HELP)
def test_help_has_an_example_that_the_command_accepts(name):
    _, heading, examples = HELP[name].partition("  Example")
    assert heading
    lines = [line.strip() for line in examples.splitlines()[1:]]
    own = [shlex.split(line[line.index(name) :]) for line in lines if name in line]
    assert own
    for words in own:
        command = typer.main.get_command(build_app())
        words.pop(0)
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        stop = next((at for at, word in enumerate(words) if word in ("|", ">", "--help")), None)
        command.make_context(name, words[:stop])  # raises a usage error otherwise


@pytest.mark.parametrize("name", HELP)
def test_help_is_tidy(name):
    usage, *lines = HELP[name].splitlines()
    assert "[[" not in usage
    assert "...}" not in usage
    assert max(map(len, lines)) <= 80
    listed = HELP[name].partition("Commands:")[2].partition("\n\n")[0]
    assert "..." not in listed


def test_the_reference_page_is_current():
    page = reference.PAGE.read_text(encoding="utf-8")
    assert page == reference.page_text(), "run: python -m tests.cli.reference"


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from hdstore.cli.main import run; run(['--help']);"
        "sys.exit(' '.join(set(sys.argv) & set(sys.modules)) or None)"
    )
    heavy = ["alembic", "nltk", "numba", "numpy", "rich", "sqlalchemy"]
    done = subprocess.run([sys.executable, "-c", script, *heavy], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Commands:" in done.stdout


def test_parsing_imports_nothing_that_only_writing_or_compiling_needs(make_database, examples):
    path = make_database(examples / "arrow.mrg").path
    script = (
        "import sys; from hdstore.cli.main import run;"
        "run(['parse', 'time flies', '--db', *sys.argv[1:]]);"
        "print(*{'alembic', 'numba', 'scipy', 'sqlalchemy'} & set(sys.modules))"
    )
    for _ in range(2):  # the first may compile
        done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    tree, imported = done.stdout.splitlines()
    assert (tree[:4], imported) == ("(TOP", "")


def test_version(cli):
    assert cli("--version").stdout == f"hdstore {hdstore.__version__}\n"


def test_the_option_offers_every_model():
    assert tuple(ModelName) == tuple(MODELS)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("hdstore ex", ["export", "explain"]),
        ("hdstore parse --sm", ["--smoothing"]),
        ("hdstore parse --model head", ["headdep", "headhead"]),
    ],
)
def test_completion(cli, monkeypatch, typed, offered):
    monkeypatch.setenv("_HDSTORE_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", typed)
    monkeypatch.setenv("COMP_CWORD", str(typed.count(" ")))
    assert sorted(cli().stdout.split()) == sorted(offered)
