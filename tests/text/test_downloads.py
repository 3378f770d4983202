import gzip
import hashlib
import threading

import pytest

from hdstore import InputError, Reporter
from hdstore.text import downloads
from hdstore.text.downloads import download
from tests import web

TREE = b"(S (NP (NNS moths)) (VP (VBP rest)))\n"


def test_a_download_follows_redirects_and_reports_progress(server):
    class Watcher(Reporter):
        def progress(self, task, done, total):
            seen.append((done, total))

    seen = []
    server.files = {"/old": web.redirect("/a%20b/%C3%A9"), "/a%20b/%C3%A9": TREE}
    assert download(f"{server.url}/old", Watcher()) == TREE
    assert (len(TREE), len(TREE)) in seen
    assert download(f"{server.url}/a b/é#top") == TREE


def test_what_may_pass_is_tried_again(server):
    server.files["/t"] = [503, web.cut_short(TREE), TREE.upper(), TREE]
    assert download(f"{server.url}/t", sha256=hashlib.sha256(TREE).hexdigest()) == TREE


@pytest.mark.parametrize(
    ("answer", "message", "tries"),
    [
        (404, "answers 404", 1),
        (403, "answers 403", 1),
        (429, "answers 429", 4),
        (web.cut_short(TREE), "cut short after 34 of 37", 4),
        (lambda handler: handler.reply(b"9\r\nab", {"Transfer-Encoding": "chunked"}), "cannot", 4),
        (lambda handler: None, "closed connection", 4),
        (TREE * 9, "over the limit", 1),
        (lambda handler: handler.reply(TREE * 9, {}), "over the limit", 1),
        (b"\n<!DOCTYPE html><p>(S (N a))", "web page", 1),
        (web.redirect("ftp://127.0.0.1/t"), "less safe", 1),
    ],
)
def test_a_failure_names_the_url(server, answer, message, tries):
    server.files["/t"] = answer
    with pytest.raises(InputError, match=f"^{server.url}/t: .*{message}"):
        download(f"{server.url}/t", limit=100)
    assert len(server.asked) == tries


def test_a_silent_server_is_given_up_on(server, monkeypatch):
    monkeypatch.setattr(downloads, "TIMEOUT", 0.02)
    released = threading.Event()
    server.files["/t"] = lambda handler: released.wait()
    with pytest.raises(InputError, match="timed out"):
        download(f"{server.url}/t")
    released.set()


@pytest.mark.parametrize("url", ["http://", "http://127.0.0.1:port/t", "https://[/t"])
def test_what_is_no_url(url):
    with pytest.raises(InputError, match="no URL"):
        download(url)


def test_a_password_is_neither_sent_nor_shown(server):
    with pytest.raises(InputError, match=f"^{server.url}/t: a name and password"):
        download(server.url.replace("//", "//me:secret@") + "/t")
    assert server.asked == []


def test_a_proxy_is_honoured(server, monkeypatch):
    with web.Server() as proxy:
        monkeypatch.delenv("no_proxy")
        monkeypatch.setenv("http_proxy", proxy.url)
        proxy.files[f"{server.url}/t"] = TREE
        assert download(f"{server.url}/t") == TREE
        proxy.shutdown()
    assert server.asked == []


def test_load_takes_a_url_as_it_takes_a_path(server, cli):
    url = f"{server.url}/moths.mrg.gz?version=a.b/c"
    server.files["/moths.mrg.gz?version=a.b/c"] = [gzip.compress(TREE), *[TREE * 2] * 2]
    assert cli("load", url).stdout.startswith("Loaded moths: 1 file, 1 tree")
    assert url in cli("sql", "select path from file", "--format", "csv").stdout
    assert "add --replace" in cli("load", url).stderr
    assert "2 trees" in cli("load", url, "--replace").stdout


@pytest.mark.parametrize("answer", [web.cut_short(TREE), gzip.compress(TREE)[:-9], TREE[:-3]])
def test_a_broken_download_leaves_no_store(server, cli, tmp_path, answer):
    server.files = {"/good": TREE, "/bad": answer}
    result = cli("load", f"{server.url}/good", f"{server.url}/bad")
    assert (result.exit_code, f"{server.url}/bad" in result.stderr) == (1, True)
    assert list(tmp_path.iterdir()) == []
