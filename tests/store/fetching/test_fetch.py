"""`fetch`, against a server on loopback that lays files out as GitHub does."""

import hashlib
import io
import json
import zipfile

import pytest

import hdstore
from hdstore.store.fetching import catalog
from tests import web

UD_ARCHIVE = "/github.com/UniversalDependencies/UD_French-Tiny/archive/refs/tags/r2.16.zip"
README = "A treebank.\n\nLicense: CC BY-SA 4.0\r\nContributors: The Tiny team\n"


def tree(word):
    return f"(S (NP (NNS {word})) (VP (VBP rest)))\n".encode()


def conllu(word):
    return f"# text = {word}\n1\t{word}\t_\tNOUN\t_\t_\t0\troot\t_\t_\n\n"


def zipped(members, top="UD_French-Tiny-r2.16"):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in members.items():
            archive.writestr(f"{top}/{name}", data)
    return packed.getvalue()


def address(name, path):
    pinned = catalog.PINNED[name]
    return f"/raw.githubusercontent.com/{pinned.repository}/{pinned.commit}/{path}"


def sizes(cli):
    rows = json.loads(cli("treebanks", "--format", "json").stdout)
    return {row["name"]: (row["trees"], bool(row["held_out"])) for row in rows}


@pytest.fixture
def github(server, monkeypatch, tmp_path_factory):
    monkeypatch.setenv("HDSTORE_MIRROR", server.url)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
    return server


@pytest.fixture
def publish(github, monkeypatch):
    """Pins these files, each as (part, path, bytes), in place of a treebank's own."""

    def publish(name, *files):
        pinned = [
            catalog.PinnedFile(part, len(data), hashlib.sha256(data).hexdigest(), path)
            for part, path, data in files
        ]
        monkeypatch.setattr(catalog, "pinned_files", lambda _: pinned)
        github.files |= {address(name, path): data for _, path, data in files}

    return publish


def test_the_list_needs_no_store_and_no_network(github, cli, tmp_path):
    rows = json.loads(cli("fetch", "--format", "json").stdout)
    assert [row["name"] for row in rows] == ["gum", "craft", "penn-sample", "ud:French-Sequoia"]
    assert (rows[1]["megabytes"], rows[1]["licence"]) == (9.2, "CC BY 3.0")
    assert github.asked == list(tmp_path.iterdir()) == []


def test_pinned_files_are_downloaded_once_and_again_if_damaged(github, publish, cli):
    publish("gum", ("train", "const/a.ptb", tree("moths")), ("dev", "const/b.ptb", tree("bees")))
    printed = cli("fetch", "gum").stdout
    assert "Amir Zeldes" in printed
    assert "Licence: CC BY 4.0" in printed
    assert sizes(cli) == {"gum": (1, False), "gum-dev": (1, True)}
    (cached,) = hdstore.resources.cache_folder().rglob("b.ptb")
    cached.write_bytes(tree("ants"))
    github.asked.clear()
    assert cli("fetch", "gum", "--db", "other.db").exit_code == 0
    assert github.asked == [address("gum", "const/b.ptb")]
    assert "Nothing was loaded" in cli("fetch", "gum").stdout


@pytest.mark.parametrize("answer", [tree("ants"), 404, web.cut_short(tree("bees"))])
def test_a_wrong_file_leaves_no_store(github, publish, cli, tmp_path, answer):
    publish("gum", ("train", "const/a.ptb", tree("moths")), ("dev", "const/b.ptb", tree("bees")))
    github.files[address("gum", "const/b.ptb")] = answer
    result = cli("fetch", "gum")
    assert (result.exit_code, "const/b.ptb: " in result.stderr) == (1, True)
    assert list(tmp_path.iterdir()) == []


def test_a_part_that_cannot_be_loaded_takes_the_others_with_it(publish, cli, examples):
    cli("load", examples / "arrow.mrg")
    before = sizes(cli)
    publish("gum", ("train", "const/a.ptb", tree("moths")), ("dev", "const/b.ptb", b"(S (NP"))
    assert cli("fetch", "gum").exit_code == 1
    assert sizes(cli) == before


def test_the_penn_sample_is_loaded_from_one_of_its_folders(publish, cli):
    members = {"combined/wsj_0001.mrg": tree("moths"), "parsed/wsj_0001.prd": tree("bees")}
    publish("penn-sample", ("train", "packages/corpora/treebank.zip", zipped(members, "treebank")))
    assert "non-commercial" in cli("fetch", "penn-sample").stdout
    assert sizes(cli) == {"penn-sample": (1, False)}


def test_a_ud_treebank(github, cli):
    members = {
        "README.md": README,
        "fr_tiny-ud-train-a.conllu": conllu("un"),
        "fr_tiny-ud-train-b.conllu": conllu("deux"),
        "fr_tiny-ud-dev.conllu": conllu("trois"),
        "fr_tiny-ud-test.conllu": conllu("quatre"),
        "not-to-release/fr_tiny-ud-train.conllu": conllu("cinq"),
        "../fr_tiny-ud-train.conllu": conllu("six"),
    }
    github.files = {UD_ARCHIVE: web.redirect("/codeload"), "/codeload": zipped(members)}
    printed = cli("fetch", "ud:French-Tiny").stdout
    assert "by The Tiny team" in printed
    assert "Licence: CC BY-SA 4.0\n" in printed
    name = "ud:French-Tiny"
    assert sizes(cli) == {name: (2, False), f"{name}-dev": (1, True), f"{name}-test": (1, True)}
    github.files.clear()
    assert cli("fetch", name, "--db", "other.db").stdout == printed


def test_a_treebank_with_only_a_test_part_is_counted(github, cli):
    github.files[UD_ARCHIVE] = zipped({"fr_tiny-ud-test.conllu": conllu("un")})
    assert "no training part" in cli("fetch", "ud:French-Tiny").stderr
    assert sizes(cli) == {"ud:French-Tiny": (1, False)}


@pytest.mark.parametrize(
    ("name", "answer", "message"),
    [
        ("ud:French-Tiny", 404, "has no treebank French-Tiny"),
        ("ud:French-Tiny", zipped({"README.md": README})[:-20], "damaged"),
        ("ud:French-Tiny", zipped({"README.md": README}), "no file of trees"),
        ("ud:French-Tiny", zipped({"fr_tiny-ud-test.conllu": conllu("_")}), "without its words"),
        ("ud:French", 404, "ud:LANGUAGE-TREEBANK"),
        ("ud:../French-Tiny", 404, "ud:LANGUAGE-TREEBANK"),
        ("wsj", 404, "gum, craft, penn-sample"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_fetched(github, cli, tmp_path, name, answer, message):
    github.files[UD_ARCHIVE] = answer
    result = cli("fetch", name)
    assert (result.exit_code, message in result.stderr) == (1, True)
    assert list(tmp_path.iterdir()) == []


def test_a_mirror_must_be_a_url(cli):
    assert "HDSTORE_MIRROR is 'none in the tests'" in cli("fetch", "gum").stderr


@pytest.mark.parametrize("name", ["craft", "gum"])
def test_the_pinned_hashes_are_those_of_the_published_files(shared, name):
    files = (shared / "treebanks" / name).glob("*/*")
    assert {(f.part, f.path.split("/")[-1], f.sha256) for f in catalog.pinned_files(name)} == {
        (path.parent.name, path.name, hashlib.sha256(path.read_bytes()).hexdigest())
        for path in files
    }


def test_a_part_that_cannot_be_loaded_leaves_no_new_store(publish, cli, tmp_path):
    publish("gum", ("train", "const/a.ptb", tree("moths")), ("dev", "const/b.ptb", b"(S (NP"))
    assert cli("fetch", "gum").exit_code == 1
    assert list(tmp_path.iterdir()) == []
