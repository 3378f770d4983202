"""SVG is read back as XML, and the page is laid out by a real browser."""

import json
import os
import re
import shutil
import subprocess
from html import unescape
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from hdstore.api import Store
from hdstore.parser.results import Factor, ParseResult
from hdstore.render.html import explanation_page, parse_page
from hdstore.store.querying.examples import example_finder
from hdstore.trees.drawing.arcs import tree_arcs
from hdstore.trees.drawing.svg import tree_svg, trees_svg
from hdstore.trees.heads import HeadRules
from hdstore.trees.reading import read_tree
from hdstore.trees.tree import Tree

HEADS = HeadRules.load("english").head_index
ODD = "</title></svg><img/src=x>&amp;\"'"
TREES = f"""
(S (NP (N I)) (VP (V saw) (NP (N {ODD})) (PP (P with) (NP (<i> glasses)))))
(S (NP (N I)) (VP (V saw) (NP (N {ODD})) (PP (P with) (NP (<i> glasses)))))
(S (NP (N I)) (VP (V saw) (NP (NP (N {ODD})) (PP (P with) (NP (<i> glasses))))))
"""
SENTENCE = f"I saw {ODD} with glasses"


def texts(svg):
    found = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return [(one.text, float(one.get("x")), float(one.get("y"))) for one in found]


def test_a_tree_shows_its_labels_head_words_and_sentence():
    drawn = texts(tree_svg(read_tree("(S (NP (N owls)) (VP (V eat) (NP (N mice))))"), HEADS))
    assert " ".join(text for text, _, _ in drawn) == (
        "S eat NP owls N owls VP eat V eat NP mice N mice"
    )
    bottom = max(y for _, _, y in drawn)
    assert [text for _, text in sorted((x, t) for t, x, y in drawn if y == bottom)] == [
        "owls",
        "eat",
        "mice",
    ]


@pytest.mark.parametrize("finder", [None, HEADS])
def test_any_tree_is_well_formed_xml(finder):
    odd = Tree("<S>", (ODD, Tree("rel"), Tree("N", ("\x00\ufffe\udc80",))))
    shown = [text for text, _, _ in texts(trees_svg([odd, Tree("X")], finder))]
    assert {"<S>", ODD, "ε", "\\x00\ufffd\ufffd", "X"} <= set(shown)
    assert texts(trees_svg([])) == []


def test_a_deep_tree_is_drawn():
    tree = Tree("N", ("owl",))
    for _ in range(3000):
        tree = Tree("NP", (tree,))
    assert len(texts(tree_svg(tree))) == 3002


def test_arcs_join_each_word_to_its_head():
    tree = read_tree("(S (NP (Det the) (N owl) (rel)) (VP (V eats) (NP (N mice))))")
    assert sorted(tree_arcs(tree, HEADS)) == [(1, 0, "Det"), (2, 1, "NP"), (2, 3, "NP")]


@pytest.fixture
def store(make_database):
    return Store(make_database(TREES, name="<b>"))


def test_examples_are_the_sentences_that_were_counted(store):
    find = example_finder(store.database)
    keys = {"head": "saw", "rule": "VP -> V NP PP", "slot": 3, "dependent": "with"}
    assert [
        (one.tree, one.phrase, one.marked) for one in find(Factor("p2", "", 1, (0, 0), **keys))
    ] == [
        (1, range(1, 5), {1, 3}),
        (2, range(1, 5), {1, 3}),
    ]
    assert [one.tree for one in find(Factor("pcfg", "", 1, (0, 0), rule="NP -> NP PP"))] == [3]
    sibling = Factor("markov", "", 1, (0, 0), head=ODD, label="NP", dependent_label="PP")
    assert [(one.tree, one.marked) for one in find(sibling)] == [(3, {2, 3})]
    assert find(Factor("ptop", "", 1, (0, 0), head="with")) == ()
    assert find(Factor("grammar", "", 1, (0, 0))) == ()


def test_a_page_of_parses_says_what_went_wrong(store):
    good = store.parse(SENTENCE, model="headdep", smoothing=False, k=None)
    bad = ParseResult(("<u>",), "no-parse", reason="<u> is unknown")

    def explain(result):
        return store.explain(list(result.tokens), model="headdep", smoothing=False, chart=True)

    page = parse_page([good, ParseResult((), "no-parse"), bad], HEADS, "headdep", explain)
    assert (page.count("<article>"), page.count("<figure"), page.count('class="chart"')) == (
        2,
        2,
        1,
    )
    assert "no parse: &lt;u&gt; is unknown" in page


MEASURE = """<script>
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const box = (element) => element.getBoundingClientRect().toJSON();
all("details").forEach((one) => { one.open = true; });
document.title = JSON.stringify({
  heading: document.querySelector("h1").textContent,
  intruders: all("img, i").length,
  figures: all("figure").map(box),
  pictures: all("svg").map((svg) => [box(svg), all("text", svg).map(box)]),
  examples: all(".evidence li").map((one) => one.textContent),
  product: all("tfoot .figure").pop().textContent,
  chart: all(".entry.used b").map((one) => one.textContent),
  lit: all(".entry.used").map((entry) => {
    entry.classList.add("hover");
    const colour = (one) => getComputedStyle(one).backgroundColor;
    const lit = all(".entry").filter((one) => colour(one) != "rgba(0, 0, 0, 0)");
    entry.classList.remove("hover");
    return [entry, ...lit].map((one) => one.querySelector("b").textContent).join(" ");
  }),
  overflow: document.documentElement.scrollWidth > window.innerWidth,
});
</script>"""


def in_chromium(page, folder):
    """What MEASURE finds. The page's policy would stop it, and a class stands in for the mouse."""
    browser = shutil.which("chromium") or pytest.skip("needs Chromium")
    path = folder / "page.html"
    page = re.sub("<meta http-equiv.*", "", page).replace(":hover", ".hover")
    path.write_text(page + MEASURE, encoding="utf-8")
    flags = ["--headless", "--no-first-run", "--window-size=1400,900", "--dump-dom"]
    for feature in ("gpu", "quic", "background-networking", "component-update", "sync"):
        flags.append(f"--disable-{feature}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = [browser, *flags, f"--user-data-dir={folder / 'profile'}", path.as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=180).stdout.decode()
    return json.loads(unescape(re.search("<title>(.*?)</title>", dom)[1]))


def test_the_page_in_a_browser(store, tmp_path):
    explanation = store.explain(SENTENCE, model="headdep", smoothing=False, chart=True)
    page = explanation_page(explanation, HEADS, example_finder(store.database))
    assert not re.search(r"<script|<link|href=|url\(|@import", page)
    seen = in_chromium(page, tmp_path)
    assert (seen["heading"], seen["intruders"], seen["overflow"]) == (SENTENCE, 0, False)
    first, second = seen["figures"]
    assert first["top"] == second["top"]
    assert first["right"] < second["left"]
    assert f"{SENTENCE} <b>:3" in seen["examples"]
    # P(VP -> V NP PP) is 2/3, and P(NP -> N) is 3/4 for the odd noun.
    assert seen["product"] == "0.5 = 1/2"
    assert {"S", "VP", "PP", "<i>"} <= set(seen["chart"])
    assert {"S NP VP", "VP V NP PP", "PP P NP", "NP <i>", "V"} <= set(seen["lit"])
    assert len(seen["pictures"]) == 4
    for frame, labels in seen["pictures"]:
        assert all(frame["left"] <= one["left"] < one["right"] <= frame["right"] for one in labels)
        in_lines = sorted((round(one["top"]), one["left"], one["right"]) for one in labels)
        assert all(a[0] != b[0] or a[2] <= b[1] for a, b in pairwise(in_lines))
