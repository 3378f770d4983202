import gc
import gzip
import json
import random
import zipfile
from pathlib import Path

import pytest

from hdstore.errors import InputError, StoreError
from hdstore.sample import SAMPLE
from hdstore.store.corpus import head_finder, stored_trees, treebanks
from hdstore.store.database import Database
from hdstore.store.exporting import export
from hdstore.store.loading import counting, deriving, events
from hdstore.text.words import normalize
from hdstore.trees.heads import headed_nodes
from tests.store.support import (
    MOTHS,
    OWLS,
    WASPS,
    Notices,
    check,
    dump,
    load,
    rows,
    table_sizes,
    uncount_trees,
    unload,
    view_contents,
    write,
)

CASES = json.loads((Path(__file__).parents[1] / "data/inputs/cases.json").read_text("utf-8"))
VIEWS_OF_ALL_TREES = {
    "arcs",
    "empty_elements",
    "function_events",
    "nodes",
    "sentences",
    "tokens",
    "treebanks",
    "words",
}


def random_trees(chance, count):
    """Trees over few symbols, so that they share events, with some empty constituents."""

    def subtree(depth):
        if depth == 0 or chance.random() < 0.3:
            word = chance.choice(["a", "b", "Cat", "-LRB-", "3\\/4", f"w{chance.randrange(9)}"])
            return f"({chance.choice(['NN', 'VB', 'CC'])} {word})"
        children = [subtree(depth - 1) for _ in range(chance.randint(1, 3))]
        if chance.random() < 0.15:
            children.insert(chance.randint(0, len(children)), "(rel)")
        return f"({chance.choice(['S', 'NP', 'VP'])} {' '.join(children)})"

    return "".join(subtree(2) + "\n" for _ in range(count))


def names(database):
    with database.reading() as connection:
        return [(treebank.name, treebank.trees) for treebank in treebanks(connection)]


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(deriving, "BATCH_NODES", 20)
    monkeypatch.setattr(counting, "BATCH_NODES", 20)
    monkeypatch.setattr(events, "_MAX_HELD_NODES", 50)


@pytest.mark.parametrize("heads", ["english", "left", "right"])
def test_nodes_and_events_equal_those_of_a_walk_over_each_tree(make_database, small_batches, heads):
    database = make_database(random_trees(random.Random(heads), 40), heads=heads, empties=True)
    expected, dependencies = [], []
    with database.reading() as connection:
        for stored in stored_trees(connection):
            first = len(expected) + 1
            nodes = headed_nodes(stored.tree, stored.heads)
            for index, node in enumerate(nodes):
                parent = first + node.parent if node.parent >= 0 else 0
                head = normalize(node.head_word)
                expected.append(
                    (stored.id, parent, node.slot, node.label, node.start, node.stop, head)
                )
                if parent and nodes[node.parent].head_child != index:
                    governor = normalize(nodes[node.parent].head_word)
                    dependencies.append((stored.id, governor, node.slot, head))

    assert expected == rows(
        database.path,
        "SELECT tree_id, parent_id, slot, label.text, start, stop, word.text FROM node "
        "JOIN label ON label.id = label_id JOIN word ON word.id = head_id ORDER BY node.id",
    )
    assert sorted(dependencies) == sorted(
        rows(database.path, "SELECT tree, head, slot, dependent FROM dependencies")
    )
    assert rows(database.path, "SELECT count(*) FROM rule_events") == [(len(expected),)]


@pytest.mark.parametrize("seed", range(3))
def test_any_loads_and_unloads_equal_a_fresh_load_of_what_remains(
    make_database, tmp_path, small_batches, seed
):
    chance = random.Random(seed)
    database, remaining = make_database(), {}
    for _ in range(12):
        name = chance.choice("abcd")
        if name in remaining and chance.random() < 0.6:
            unload(database, name)
            del remaining[name]
            continue
        heads = chance.choice(["english", "right"])
        remaining[name] = {"heads": heads, "held_out": chance.random() < 0.25, "empties": True}
        path = write(tmp_path / f"{name}.mrg", random_trees(chance, 4))
        load(database, path, replace=True, **remaining[name])

    fresh = make_database()
    for name in sorted(remaining):
        load(fresh, tmp_path / f"{name}.mrg", **remaining[name])
    assert remaining
    assert view_contents(database.path) == view_contents(fresh.path)
    assert table_sizes(database.path) == table_sizes(fresh.path)
    assert check(database) == []


def test_unloading_everything_leaves_an_empty_store(make_database, empty_store):
    database = make_database(random_trees(random.Random(0), 20), empties=True)
    assert unload(database, "trees").trees == 20
    assert table_sizes(database.path) == table_sizes(empty_store)


def test_held_out_trees_change_no_probability(make_database, tmp_path):
    database = make_database(MOTHS + WASPS)
    before = view_contents(database.path)
    load(database, write(tmp_path / "dev.mrg", OWLS + WASPS), held_out=True, heads="right")
    after = view_contents(database.path)
    changed = {view for view in before if before[view] != after[view]}
    assert {"nodes", "sentences"} <= changed <= VIEWS_OF_ALL_TREES


def test_uncounted_trees_stay_stored_and_cannot_be_uncounted_twice(make_database):
    database = make_database(MOTHS + OWLS + WASPS)
    with database.writing("fold") as connection:
        uncount_trees(connection, [2])
        uncount_trees(connection, [2])
    found, expected = view_contents(database.path), view_contents(make_database(MOTHS + WASPS).path)
    assert {view for view in found if found[view] != expected[view]} <= VIEWS_OF_ALL_TREES
    assert names(database) == [("trees", 3)]


@pytest.mark.parametrize(
    "case", CASES, ids=lambda case: " ".join([case["file"], *case.get("args", [])])
)
def test_awkward_inputs(cli, inputs, make_database, case):
    store = make_database().path
    before = dump(store)
    loading = cli("load", inputs / case["file"], *case.get("args", []), "--db", store)
    if "trees" in case:
        assert loading.exit_code == 0
        assert cli("export", "--db", store).stdout.split("\n") == [*case["trees"], ""]
    else:
        assert loading.exit_code == 1
        assert all(part in loading.stderr for part in case["error_mentions"])
        assert dump(store) == before


def test_a_bad_file_undoes_the_files_before_it(make_database, tmp_path, small_batches):
    database = make_database(MOTHS)
    before = dump(database.path)
    paths = [write(tmp_path / "a.mrg", WASPS * 9), write(tmp_path / "b.mrg", OWLS + "(S (NP")]
    with pytest.raises(InputError, match=r"b\.mrg:2"):
        load(database, paths)
    assert dump(database.path) == before


def test_a_file_is_never_counted_twice(make_database, tmp_path):
    plain = write(tmp_path / "a.mrg", MOTHS)
    packed = tmp_path / "b.mrg.gz"
    packed.write_bytes(gzip.compress(MOTHS.replace("\n", "\r\n").encode("utf-16")))
    database, notices = make_database([plain, plain]), Notices()
    summary = load(database, [packed, plain], name="other", reporter=notices)
    assert (summary.trees, summary.skipped_files) == (0, [str(packed), str(plain)])
    assert notices.messages[0] == f"{packed}: skipped; it is already in 'a', as {plain}"
    assert names(database) == [("a", 1)]


def test_a_changed_file_needs_replace_however_it_is_named(make_database, tmp_path, monkeypatch):
    write(tmp_path / "wood/a.mrg", MOTHS)
    write(tmp_path / "wood/b.mrg", OWLS)
    database = make_database(tmp_path / "wood")
    write(tmp_path / "wood/a.mrg", WASPS)
    monkeypatch.chdir(tmp_path / "wood")
    with pytest.raises(InputError, match=r"a\.mrg: has changed .* 'wood'; add --replace"):
        load(database, "a.mrg")
    assert load(database, "a.mrg", replace=True).replaced_files == 1
    assert names(database) == [("wood", 2)]
    assert list(export(database, format="words")) == ["owls and moths fly", "the wasps hum at dusk"]


def test_files_that_swapped_contents_are_both_kept(make_database, tmp_path):
    paths = [write(tmp_path / "a.mrg", MOTHS), write(tmp_path / "b.mrg", WASPS)]
    database = make_database(paths)
    write(paths[0], WASPS)
    write(paths[1], MOTHS)
    load(database, paths, replace=True)
    assert list(export(database, format="words")) == ["the wasps hum at dusk", "moths rest"]


def test_replace_says_which_options_changed(make_database, tmp_path):
    path, notices = write(tmp_path / "a.mrg", MOTHS), Notices()
    load(make_database(path, held_out=True, heads="left"), path, replace=True, reporter=notices)
    assert notices.messages == [
        "What was replaced had other head rules; now they are 'english'.",
        "What was replaced was held out; now it is counted.",
    ]


def test_a_failed_replace_keeps_the_old_file(make_database, tmp_path):
    database = make_database(write(tmp_path / "a.mrg", MOTHS))
    before = dump(database.path)
    with pytest.raises(InputError, match="no tree could be read"):
        load(database, write(tmp_path / "a.mrg", "(S (NP"), replace=True, skip_bad=True)
    assert dump(database.path) == before


def test_a_treebank_is_wholly_held_out_or_wholly_counted(make_database, tmp_path):
    database = make_database(MOTHS, held_out=True)
    with pytest.raises(StoreError, match=r"is held out.*Add --held-out"):
        load(database, write(tmp_path / "more.mrg", WASPS), name="trees")


def test_default_names(make_database, tmp_path, monkeypatch):
    (tmp_path / "wsj.MRG.GZ").write_bytes(gzip.compress(MOTHS.encode()))
    with zipfile.ZipFile(tmp_path / "pack.zip", "w") as archive:
        archive.writestr("inner/a.mrg", WASPS)
    monkeypatch.chdir(write(tmp_path / "wood/a.mrg", OWLS).parent)
    database = make_database()
    for path in "../wsj.MRG.GZ", "../pack.zip", ".":
        load(database, path)
    assert names(database) == [("wsj", 1), ("pack", 1), ("wood", 1)]


def test_progress_rises_to_its_total(make_database, tmp_path):
    notices = Notices()
    path = write(tmp_path / "a.mrg", MOTHS * 1200)
    load(make_database(), path, reporter=notices)
    done = [done for task, done, total in notices.steps if total == path.stat().st_size]
    assert done == sorted(set(done))
    assert len(done) > 2
    assert done[-1] == path.stat().st_size


def test_the_head_finder_follows_the_counts(make_database, tmp_path):
    database = make_database("(X (A a) (B b))", heads="left")
    load(database, write(tmp_path / "b.mrg", "(Y (A a) (B b))"), heads="right")
    load(database, write(tmp_path / "c.mrg", "(Z (A a) (B b))"), heads="left", held_out=True)
    with database.reading() as connection:
        find = head_finder(connection)
    assert [find(label, ("A", "B")) for label in "XYZW"] == [0, 1, 1, 1]


def test_a_failed_first_load_leaves_no_file(cli, inputs, tmp_path):
    for arguments in ["missing.mrg"], [inputs / "unclosed.mrg"], [SAMPLE, "--heads", "nowhere"]:
        assert cli("load", *arguments).exit_code == 1
        assert list(tmp_path.iterdir()) == []


def test_a_failed_first_load_leaves_a_store_that_someone_else_has_open(tmp_path):
    first = Database.open(tmp_path / "new.db", create=True)
    with Database.open(tmp_path / "new.db") as second:
        with first, pytest.raises(InputError):
            load(first, tmp_path / "missing.mrg")
        load(second, write(tmp_path / "a.mrg", MOTHS))
    assert rows(tmp_path / "new.db", "SELECT sentence FROM tree") == [("moths rest",)]


def test_a_failed_first_load_leaves_what_a_rival_first_load_stored(tmp_path, monkeypatch):
    path, bring_up_to_date = tmp_path / "new.db", Database._bring_up_to_date

    def let_the_rival_go_first(database, revision):
        monkeypatch.undo()
        with Database.open(path, create=True) as rival:
            load(rival, write(tmp_path / "a.mrg", MOTHS))
        bring_up_to_date(database, revision)

    monkeypatch.setattr(Database, "_bring_up_to_date", let_the_rival_go_first)
    with Database.open(path, create=True) as database, pytest.raises(InputError):
        load(database, tmp_path / "missing.mrg")
    assert rows(path, "SELECT sentence FROM tree") == [("moths rest",)]


def test_craft_dev_exports_as_published(make_database, shared):
    craft = shared / "treebanks/craft"
    database = make_database(craft / "dev", held_out=True)
    with database.reading() as connection:
        assert [(t.trees, t.words) for t in treebanks(connection)] == [(2780, 67652)]
    expected = (craft / "dev40.mrg").read_text(encoding="utf-8")
    assert "".join(line + "\n" for line in export(database, max_length=40)) == expected


@pytest.mark.parametrize("file", ["masc/NapierDianne.mrg", "icepahc/1150.firstgrammar.sci-lin.psd"])
def test_real_trees_are_sound_and_their_originals_read_back(make_database, shared, file):
    database = make_database(shared / "treebanks" / file)
    assert check(database) == []
    again = make_database("\n".join(export(database, original=True)), held_out=True)
    assert list(export(again)) == list(export(database)) != []


@pytest.mark.parametrize(
    "text",
    ["(S (NP (NN moss)) (VP (VBZ grows)))", "1\tmoss\tmoss\tNOUN\t_\t_\t0\troot\t_\t_\n"],
    ids=["phrases", "dependencies"],
)
def test_a_load_leaves_no_cycles_to_the_collector_that_it_pauses(make_database, tmp_path, text):
    database = make_database()
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        load(database, write(tmp_path / "moss.txt", text))
        gc.collect()
        left = {type(one) for one in gc.garbage if str(type(one).__module__).startswith("hdstore")}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert left == set()
