"""The page of concordance lines, in a real browser."""

import os
import re
import shutil
import subprocess
from html import unescape

import pytest

from hdstore.api import Store

WORD = "</summary><script>document.title='x'</script><img/src=x>&amp;"
TREES = f"(S (NP (N <b>owls)) (VP (V saw) (NP (N {WORD}))))\n(S (NP (N moths)) (VP (V rest)))"


@pytest.fixture
def store(make_database):
    return Store(make_database(TREES, name="<i>a"))


def test_a_line_has_its_match_its_source_and_its_marked_tree(store):
    page = store.search_page("NP < N=noun", limit=2)
    assert "3 matches, of which these are the first 2" in page
    first, _ = re.findall("<details>.*?</details>", page, re.DOTALL)
    assert re.findall('class="marked"[^>]*>([^<]*)', first) == ["NP", "N", "&lt;b&gt;owls"]
    assert "trees.mrg:1" in first
    assert "noun = &lt;b&gt;owls" in first
    assert "No matches" in store.search_page("VP < VP")


def test_words_stay_text_in_chromium(store, tmp_path):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs Chromium")
    (tmp_path / "page.html").write_text(store.search_page(f'N < "{WORD}"'), encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [chromium, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    command.append((tmp_path / "page.html").as_uri())
    document = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert not {"script", "img", "b", "i"} & set(re.findall(r"<(\w+)", document))
    (summary,) = re.findall("<summary>(.*?)</summary>", document, re.DOTALL)
    assert unescape(re.sub("<[^>]*>", "", summary)).split() == ["<i>a:1", "<b>owls", "saw", WORD]
