import pytest

import hdstore
from hdstore import sample
from hdstore.errors import StoreError
from tests.store.support import MOTHS, WASPS, unload, write


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache folder, and a sample of one tree."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(sample, "DATA", tmp_path / "data")
    monkeypatch.setattr(sample, "TREEBANKS", {"sample": write(tmp_path / "data/sample.mrg", MOTHS)})
    return tmp_path / "cache"


def sampled():
    with sample.open_sample() as database, database.reading() as connection:
        return database.path, connection.exec_driver_sql("SELECT sentence FROM tree").scalar()


def test_the_sample_is_built_once_and_again_when_it_changes(cache):
    path, sentence = sampled()
    built = path.stat().st_ino
    assert sampled() == (path, "moths rest") == (path, sentence)
    assert path.stat().st_ino == built
    assert list((cache / "hdstore").iterdir()) == [path]
    write(sample.TREEBANKS["sample"], WASPS)
    assert sampled()[1] == "the wasps hum at dusk"


def test_a_damaged_cache_is_built_anew(cache):
    path, _ = sampled()
    write(path, "rubbish")
    assert sampled() == (path, "moths rest")


def test_the_sample_needs_no_cache_folder(cache):
    write(cache, "a file where the folder should be")
    assert sampled()[1] == "moths rest"


def test_the_sample_cannot_be_changed(sample_database):
    with pytest.raises(StoreError, match="read-only"):
        unload(sample_database, "sample")


def test_building_a_sample_removes_those_of_other_versions(cache):
    sampled()
    unrelated = write(cache / "hdstore/sample-of-mine.db", "keep")
    write(sample.TREEBANKS["sample"], WASPS)
    path, _ = sampled()
    assert set(path.parent.iterdir()) == {path, unrelated}


def test_the_bundled_treebanks_are_small_to_ship_and_large_enough_to_parse_with():
    assert sum(path.stat().st_size for path in sample.TREEBANKS.values()) < 1_000_000
    with hdstore.open_sample() as store:
        short, general = store.treebanks()
        assert (short.name, general.name) == ("sample", "general")
        assert general.trees >= 6000
        (result,) = store.parse_text("The committee has approved a new budget.", functions=True)
    subjects = [one.text for one in result.tree.phrases() if one.function == "SBJ"]
    assert subjects == ["The committee"]
