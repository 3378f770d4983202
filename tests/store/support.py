"""What the store's tests share: ways to see all that a store holds, and to meddle with it."""

import gzip
import re
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing, contextmanager
from pathlib import Path

from hdstore.models.tables import MODEL_TABLES
from hdstore.progress import Reporter
from hdstore.store.loading import counting, integrity, rebuilding, treebanks
from hdstore.store.versions.views import shipped_views

CHECKOUT = Path(__file__).parents[2]

MOTHS = "(S (NP (NNS moths)) (VP (VBP rest)))\n"
WASPS = "(S (NP (DT the) (NNS wasps)) (VP (VBP hum) (PP (IN at) (NP (NN dusk)))))\n"
OWLS = "(S (NP (NP (NNS owls)) (CC and) (NP (NNS moths))) (VP (VBP fly)))\n"

# Ids depend on the order of loading, and paths on where a test runs.
_ID_OR_PATH = re.compile(r"(.*_)?id|tree|node|outcome|file|marks")


def with_models(operation):
    """An operation of the store, given the models that `Store` gives it."""
    return lambda store, *args, **options: operation(store, MODEL_TABLES, *args, **options)


load, unload = with_models(treebanks.load), with_models(treebanks.unload)
check, rebuild = with_models(integrity.check), with_models(rebuilding.rebuild)
uncount_trees = with_models(counting.uncount_trees)


class Notices(Reporter):
    def __init__(self):
        self.messages = []
        self.steps = []

    def notice(self, message):
        self.messages.append(message)

    def progress(self, task, done, total):
        self.steps.append((task, done, total))


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def unpacked_fixture(name, path):
    """A store that an earlier version wrote."""
    path.write_bytes(gzip.decompress((CHECKOUT / f"tests/data/stores/{name}.db.gz").read_bytes()))
    return path


def rows(path, statement):
    """Runs a statement as another program would, with nothing of hdstore's."""
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def edit(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def dump(path):
    """Every row and definition, exactly."""
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


def log_size(path):
    """The bytes that have been written to the store's write-ahead log, committed or not."""
    return Path(f"{path}-wal").stat().st_size


def table_sizes(path):
    names = rows(path, "SELECT name FROM sqlite_master WHERE type = 'table'")
    with closing(sqlite3.connect(path)) as connection:
        return {
            name: connection.execute(f"SELECT count(*) FROM {name}").fetchone()[0]
            for (name,) in names
        }


def view_contents(path, views=None):
    """The rows of the views, or of all, in any order, without their ids."""
    contents = {}
    with closing(sqlite3.connect(path)) as connection:
        for view in views or shipped_views():
            cursor = connection.execute(f"SELECT * FROM {view}")
            kept = [
                not _ID_OR_PATH.fullmatch(name) and (view, name) != ("nodes", "parent")
                for name, *_ in cursor.description
            ]
            contents[view] = Counter(
                tuple(
                    round(value, 10) if isinstance(value, float) else value
                    for value, keep in zip(row, kept, strict=True)
                    if keep
                )
                for row in cursor
            )
    return contents


_PAUSING = """
import signal, sqlite3, sys
from hdstore.cli import main
from hdstore.store.sqlite import connections

moment, preparation = sys.argv.pop(1), sys.argv.pop(1)
exec(preparation)
signal.signal(signal.SIGINT, signal.default_int_handler)
connections._WRITER_CACHE_KIB = 16  # so that uncommitted pages reach the disk, as in a large load
connect = sqlite3.connect

def pause_once(statement):
    global moment
    if moment and moment in statement:
        moment = None
        print("paused", flush=True)
        sys.stdin.readline()

def traced(*args, **options):
    connection = connect(*args, **options)
    connection.set_trace_callback(pause_once)
    return connection

sqlite3.connect = traced
main()
"""


@contextmanager
def paused_command(moment, *arguments, preparation=""):
    """A real hdstore process, held before its first statement that contains `moment`.

    It first runs the code `preparation`. A line on its stdin lets it go on.
    """
    command = [sys.executable, "-c", _PAUSING, moment, preparation, *map(str, arguments)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=CHECKOUT, text=True, **pipes) as process:
        try:
            assert process.stdout.readline() == "paused\n", process.communicate()
            yield process
        finally:
            process.kill()
