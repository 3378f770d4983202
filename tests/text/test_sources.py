import gzip
import os
import tarfile
import zipfile

import pytest

from hdstore import limits
from hdstore.errors import InputError
from hdstore.progress import Reporter
from hdstore.text.sources import find_sources

TREE = b"(S (NP (NNS moths)) (VP (VBP rest)))\n"
TREES = {
    "00/b.MRG": TREE,
    "00/c.mrg.GZ": gzip.compress(TREE),
    "a b [1] é.txt": TREE.decode().encode("utf-16"),
    "hush": b"(UH hush)\r\n",
    "license.mrg": TREE,
    "lists.pl": b"[n,[moth]].",
}
OTHERS = {
    "00/b.MRG~": TREE,
    "LICENCE.txt": b"(CC BY)",
    "ReadMe": b"A tree looks like " + TREE,
    "empty.mrg": b"",
    "hdstore.db": TREE,
    "notes.txt": b"Moths (mostly nocturnal) rest.",
}
HIDDEN = {".git/config": TREE, "__MACOSX/._b.mrg": b"\0\5", ".DS_Store": b"\0"}


class Notices(Reporter):
    def __init__(self):
        self.messages = []

    def notice(self, message):
        self.messages.append(message)


def make_folder(path, contents):
    for name, data in reversed(contents.items()):
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_bytes(data)
    return path


def make_zip(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.mkdir("00")
        for name, data in reversed(contents.items()):
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize("make", [make_folder, make_zip])
def test_trees_are_found_in_order_and_the_rest_passed_over(tmp_path, make):
    path = make(tmp_path / "Bank.ZIP", TREES | OTHERS | HIDDEN)
    notices = Notices()
    sources = list(find_sources([path], notices))
    assert [source.name for source in sources] == [f"{path}/{name}" for name in TREES]
    assert sources[0].data == sources[1].data == TREE
    passed_over = [message.partition(": passed over")[0] for message in notices.messages]
    assert passed_over == [f"{path}/{name}" for name in OTHERS]


def test_a_readme_is_passed_over_in_a_glob_but_read_if_named_alone(tmp_path):
    make_folder(tmp_path, {"README": TREE, "a.mrg": TREE})
    assert [source.name[-5:] for source in find_sources(sorted(tmp_path.iterdir()))] == ["a.mrg"]
    assert [source.data for source in find_sources([tmp_path / "README"])] == [TREE]


def test_a_folder_with_no_trees_is_an_error(tmp_path):
    with pytest.raises(InputError, match="no file of trees"):
        list(find_sources([make_folder(tmp_path, OTHERS)]))


def test_loops_pipes_and_odd_names(tmp_path, monkeypatch):
    make_folder(tmp_path, {"-": TREE, os.fsdecode(b"caf\xe9.mrg"): TREE})
    (tmp_path / "loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe.mrg")
    monkeypatch.chdir(tmp_path)
    assert [source.name for source in find_sources(["."])] == [f"{tmp_path}/-", "caf\\xe9.mrg"]


def test_damaged_and_foreign_archives(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(TREE)[:-9])
    (tmp_path / "b.zip").write_bytes(make_zip(tmp_path / "b.zip", TREES).read_bytes()[:-30])
    with tarfile.open(tmp_path / "c.tar.gz", "w:gz") as archive:
        archive.add(tmp_path / "a.gz")
    for name, problem in ("a.gz", "damaged"), ("b.zip", "damaged"), ("c.tar.gz", "unpack"):
        with pytest.raises(InputError, match=f"{name}: .*{problem}"):
            list(find_sources([tmp_path / name]))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_ARCHIVE_BYTES"])
def test_the_size_of_what_an_archive_holds_is_limited(tmp_path, monkeypatch, limit, pack):
    path = make_zip(tmp_path / "a.zip", {"a.mrg": pack(TREE * 100)})
    monkeypatch.setattr(limits, limit, len(TREE) * 100)
    assert len(list(find_sources([path]))) == 1
    monkeypatch.setattr(limits, limit, len(TREE) * 100 - 1)
    with pytest.raises(InputError, match="over the limit"):
        list(find_sources([path]))
