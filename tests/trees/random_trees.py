"""Seeded random trees, with the words and labels that trip readers."""

from hdstore.trees.tree import ROOT, Tree

PHRASES = ["S", "NP", "VP", "np", "ADVP|PRT", "S/NP", "IP", "Ñ"]
TAGS = ["NN", "PRP$", ",", ".", "''", "-LRB-", "NS-A", "NN|JJ", "det", "#", "ID"]
WORDS = [
    *["moth", "Moth", "0", "42", "*", "*pro*", ".-.", "well-being", "3\\/4", "\\", "it's", '"'],
    *["%", "#", "<s>", "/*", "[", "]", ",", ".", "|", "-LRB-", "2\u00a01/2", "a\u2028b", "x\x85"],
    *["cafe\u0301", "café", "犬", "🦋", "_", "=", "\x1f"],
]


def random_phrase(random, depth=3, empties=False):
    if depth == 0 or random.random() < 0.2:
        return Tree(random.choice(TAGS), (random.choice(WORDS),))
    children = [random_phrase(random, depth - 1, empties) for _ in range(random.randint(1, 3))]
    if empties and random.random() < 0.3:
        children.insert(random.randint(0, len(children)), Tree("rel"))
    return Tree(random.choice(PHRASES), tuple(children))


def random_trees(random, count, empties=False):
    return [Tree(ROOT, (random_phrase(random, empties=empties),)) for _ in range(count)]


def chain(depth):
    tree = Tree("NN", ("moth",))
    for _ in range(depth):
        tree = Tree("NP", (tree,))
    return tree
