"""Random patterns over random trees: nltk.tgrep is one reference, and a direct walk the other."""

from collections import Counter
from random import Random

import pytest
from nltk.tgrep import tgrep_compile
from nltk.tree import ParentedTree

from hdstore.api import Store
from tests.search.direct import Forest, Graphs, RandomPatterns, spelled

PHRASES, TAGS, WORDS = ("S", "NP", "VP"), ("N", "V", "P"), ("a", "b", "c")

# Ours, with tgrep's spelling. NLTK's >>, and >>' compare subtrees by value, and so confuse twins.
DOWN = {
    **{same: same for same in ("<", "<<", "<,", "<-", "<:", "<2", "<-2", "<<,", "<<:")},
    "<<-": "<<'",
}
ACROSS = {
    **{same: same for same in (">", ">>", ">,", ">-", ">:", ">2", ">-2", ">>:", "$")},
    **{same: same for same in (".", "..", ",", ",,")},
    **{"$+": "$.", "$-": "$,", "$++": "$..", "$--": "$,,"},
}


def random_tree(random, depth=0, labels=PHRASES, words=WORDS, silent=None):
    if depth and random.random() < depth / 4:
        leaf = f"({random.choice(TAGS)} {random.choice(words)})"
        return random.choice(silent) if silent and random.random() < 0.25 else leaf
    children = (
        random_tree(random, depth + 1, labels, words, silent) for _ in range(random.randint(1, 3))
    )
    return f"({random.choice(labels)} {' '.join(children)})"


def tgrep_pattern(random, depth=0):
    """Ours and NLTK's. Its words know no parents, so they stand only where nothing leads on."""
    node = random.choice((*PHRASES, *TAGS, "NP|VP", "/^.P$/", "/^[A-Z]/"))
    if depth == 2 or (depth and random.random() < 0.4):
        return node, node
    links = []
    for _ in range(random.randint(1, 2)):
        ours, theirs = random.choice([*DOWN.items(), *ACROSS.items()])
        targets = tgrep_pattern(random, depth + 1)
        if random.random() < 0.25:
            targets = random.choice([("__", "*"), *((word, word) for word in WORDS)])
        negation = "!" * (random.random() < 0.3)
        links.append((f"{negation}{ours} {targets[0]}", f"{negation}{theirs} {targets[1]}"))
    joiner = random.choice((" ", " ", " & ", " | "))
    return tuple(f"({node} [{joiner.join(side)}])" for side in zip(*links, strict=True))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # NLTK's use of pyparsing
def test_agrees_with_nltk_tgrep(make_database):
    random = Random(1)
    texts = [f"(TOP {random_tree(random)})" for _ in range(10)]
    db = make_database("\n".join(texts))
    trees = [ParentedTree.fromstring(text) for text in texts]
    with_matches = 0
    for _ in range(200):
        ours, theirs = tgrep_pattern(random)
        fits = tgrep_compile(theirs)
        expected = [
            (number, node.pformat(margin=10**6))
            for number, tree in enumerate(trees, start=1)
            for node in tree.subtrees(fits)
        ]
        assert [(row[1], row[6]) for row in Store(db).search(ours)] == expected, ours
        with_matches += bool(expected)
    assert with_matches > 100


RELATIONS = (
    *(*DOWN, *ACROSS, ">>,", ">>-", "<#", ">#", "<<#", ">>#", "==", ":", "<=", "<...", "<..."),
    *("<<<", "<<<2", "<<<-1", "<<<-2", "<+(NP|VP)", "<+(!S)", ">+(!NP)", ">+(@NP|N)"),
    *(".+(N|V)", ".+(@NP|a)", ",+(N|b)", ",+(/^.P/)"),
)
DESCRIPTIONS = (
    *(*PHRASES, *TAGS, "a", "b", "N|a", "!N", "/[Pa]/", "!/^[A-Z]/", "@NP", "@/P$/", "!@VP|S"),
    *("__", "__", "__", "__", "__", "_ROOT_", "!_ROOT_", "ROOT|S", "~", "~", "!~"),
    *("/^(.)/#1%v", "/^(.)/#1%v", "/(.)$/#1%v", "!/^(.)/#1%v"),
)
KINDS_OF_TREE = {
    "cleaned": (PHRASES, None),
    "original": (("S", "NP", "VP", "NP-SBJ", "VP-1"), ["(-NONE- *)", "(NP (-NONE- *T*-1))"]),
    "empties": (PHRASES, ["(V)", "(NP)"]),
}


def compare(store, walk, pattern, text, words_of, **options):
    """Checks the matches and every binding of the names, and says if there were any."""
    rows = store.search(text, bindings=True, **options)
    names = rows.columns[7:-3]
    ways = {
        (at, *(way.get(name) for name in names))
        for nodes in walk.nodes
        for at in nodes
        for way in walk.ways(pattern, at, {})
    }
    expected = Counter((way[0][0] + 1, *map(words_of, way)) for way in ways)
    found = Counter((row[1], row[4], *row[7:-3]) for row in rows)
    assert found == expected, text
    matches = sorted({way[0] for way in ways})
    listed = store.search(text, **options)
    assert [(row[1] - 1, row[4]) for row in listed] == [(at[0], words_of(at)) for at in matches], (
        text
    )
    assert {(row[1], row[4], *row[7:-3]) for row in listed} <= set(expected), text
    assert store.count_matches(text, **options) == len(matches), text
    return bool(ways)


@pytest.mark.parametrize(
    ("kind", "patterns"), [("cleaned", 120), ("original", 70), ("empties", 40)]
)
def test_tregex_agrees_with_a_direct_walk(make_database, kind, patterns):
    random = Random(kind)
    labels, silent = KINDS_OF_TREE[kind]
    # N and NP are words as well as labels.
    words = ("a", "b", "N", "NP")
    texts = [f"(ROOT {random_tree(random, 1, labels, words, silent)} (P c))" for _ in range(8)]
    store = Store(make_database("\n".join(texts), empties=kind == "empties"))
    forest = Forest(texts)

    def words_of(node):
        if node is None:
            return None
        under = (at for at in forest.nodes[node[0]] if at[: len(node)] == node)
        return " ".join(forest.text[at] for at in under if at in forest.words)

    # The direct walk does not know how an empty constituent is headed.
    relations = [one for one in RELATIONS if kind != "empties" or "#" not in one]
    maker, with_matches = RandomPatterns(random, relations, DESCRIPTIONS), 0
    for _ in range(patterns):
        pattern = maker.pattern(set())
        text = spelled(pattern)
        with_matches += compare(store, forest, pattern, text, words_of, original=kind == "original")
    assert with_matches > patterns / 4


def random_sentence(random):
    """Its arcs may cross."""
    order = list(range(1, random.randint(2, 7) + 1))
    random.shuffle(order)
    heads = {word: random.choice(order[:n]) if n else 0 for n, word in enumerate(order)}
    return [
        {
            "word": f"w{position}",
            "lemma": random.choice("ab"),
            "upos": random.choice(("NOUN", "VERB")),
            "head": heads[position],
            "relation": random.choice(("obj", "nsubj")) if heads[position] else "root",
            **random.choice(({}, {"Case": "Nom"}, {"Case": "Acc"})),
        }
        for position in sorted(order)
    ]


def test_semgrex_agrees_with_a_direct_walk(make_database):
    random = Random(4)
    sentences = [random_sentence(random) for _ in range(10)]
    row = "{}\t{word}\t{lemma}\t{upos}\t_\t{}\t{head}\t{relation}\t_\t_\n"
    blocks = (
        "".join(
            row.format(n, f"Case={word['Case']}" if "Case" in word else "_", **word)
            for n, word in enumerate(words, start=1)
        )
        for words in sentences
    )
    store, graphs = Store(make_database("\n".join(blocks))), Graphs(sentences)
    arcs = ("<", ">", "<<", ">>", "<>", ">++", ">--", "<++", "<--", "2,3>>", "1,2<<", "2,2<<")
    relations = [arc + label for arc in arcs for label in ("", "obj")]
    relations += [".", "-", "..", "--", "$+", "$-", "$++", "$--", "=="]
    descriptions = (
        *("{}", "{}", "{}", "{$}", "!{$}", "{lemma:a}", "{upos:/N.*/;lemma!:b}", "{word:w2}"),
        *("{Case:Nom}", "{Case!:Acc}", "{Case?:Acc}", "!{upos:VERB;idx:/[12]/}", "{lemma:zz}"),
    )
    maker, with_matches = RandomPatterns(random, relations, descriptions), 0
    for _ in range(100):
        pattern = maker.pattern(set())
        text = spelled(pattern, reference="{{}}={}")
        with_matches += compare(store, graphs, pattern, text, lambda at: at and f"w{at[1]}")
    assert with_matches > 25
