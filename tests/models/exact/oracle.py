"""Random treebanks, and their models' probabilities worked out the slow and obvious way."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product
from math import prod

from hdstore.trees.tree import Tree

MODELS = ("pcfg", "parent", "headdep", "headhead")
HEADS = "A right\nB left\nC left B N\nN right\n"

# A unary rule only goes down this list, so a sentence has finitely many trees. N is both a tag
# and a phrase, and E is empty.
_LABELS = ("A", "B", "C", "N", "V", "D")
_WORDS = {"N": "xyz", "V": "xv", "D": "dz"}


def head_index(label, children):
    if label in "AN":
        return len(children) - 1
    wanted = [children.index(name) for name in "BN" if label == "C" and name in children]
    return wanted[0] if wanted else 0


def random_treebank(random, size=7):
    def right_side(rank):
        if random.random() < 0.3:
            labels = [random.choice(_LABELS[rank + 1 :])]
        else:
            labels = random.choices(_LABELS, [1, 1, 1, 3, 3, 2], k=random.choice([2, 2, 3]))
        if random.random() < 0.3:
            labels.insert(random.randrange(len(labels) + 1), "E")
        return labels

    rules = {label: [right_side(rank) for _ in range(2)] for rank, label in enumerate("ABCN")}

    def grow(label, depth):
        if label == "E":
            return Tree("E")
        if depth > 4:
            raise OverflowError
        if label in _WORDS and (label != "N" or random.random() < 0.85):
            return Tree(label, (random.choice(_WORDS[label]),))
        return Tree(label, tuple(grow(child, depth + 1) for child in random.choice(rules[label])))

    trees = []
    for _ in range(300):
        try:
            tree = Tree("TOP", (grow(random.choice("AB"), 0),))
        except OverflowError:
            continue
        if len(tree.words()) <= 4:
            trees.append(tree)
    varied = len(phrase_rules(trees[:size])) > 6 and len(trees) >= size
    return trees[:size] if varied else random_treebank(random, size)


def phrase_rules(treebank):
    nodes = [node for tree in treebank for node in tree.walk() if isinstance(node, Tree)]
    return {(node.label, labels_of(node)) for node in nodes if is_phrase(node)}


def is_phrase(node):
    return bool(node.children) and not node.is_tag


def labels_of(node):
    return tuple(child.label for child in node.children)


def head_of(node):
    while is_phrase(node):
        node = node.children[head_index(node.label, labels_of(node))]
    return node.children[0] if node.children else ""


def events(model, tree):
    """The tree's events, each as (distribution, context, outcome)."""
    if model in ("headdep", "headhead"):
        yield "ptop", (), head_of(tree)
    pending = [(tree, "")]
    while pending:
        node, parent = pending.pop()
        head, phrase = head_of(node), is_phrase(node)
        rule = " ".join([node.label, "->", *(labels_of(node) if phrase else node.children)])
        if model == "pcfg":
            yield "pcfg", (node.label,), rule
        elif model == "parent":
            yield "parent_rules", (parent, node.label), rule if phrase else None
            if not phrase:
                yield "lexicon", (node.label,), head
        else:
            yield "p1", (node.label, head), rule
        for index, child in enumerate(node.children if phrase else ()):
            pending.append((child, node.label))
            if model == "headhead":
                yield "child_heads", (child.label, head), head_of(child)
            elif model == "headdep" and index != head_index(node.label, labels_of(node)):
                yield "p2", (rule, head, index + 1), head_of(child)


def relative_frequencies(model, treebank):
    seen = Counter(event for tree in treebank for event in events(model, tree))
    totals = Counter(event[:2] for event in seen.elements())
    return {event: Fraction(n, totals[event[:2]]) for event, n in seen.items()}


SMOOTHED_KEYS = {
    "pcfg": "label, rule",
    "parent_rules": "parent, label, rule",
    "lexicon": "tag, word",
    "ptop": "head",
    "p1": "label, head, rule",
    "p2": "rule, head, slot, dependent",
    "child_heads": "label, head, dependent",
}


def smoothed_rows(connection):
    found = {}
    for name, key in SMOOTHED_KEYS.items():
        for *context, outcome, p in connection.exec_driver_sql(
            f"SELECT {key}, p FROM {name}_smoothed"
        ):
            assert (name, tuple(context), outcome) not in found
            found[name, tuple(context), outcome] = p
    return found


def probability(model, tree, table):
    return prod(table.get(event, 0) for event in events(model, tree))


def all_trees(treebank, words):
    """Every tree over the words that has the treebank's phrase rules and any tags at all."""
    rules = sorted(phrase_rules(treebank))

    @cache
    def over(label, start, end):
        found = [Tree(label, (words[start],))] if label in _WORDS and end == start + 1 else []
        if label == "E" and start == end:
            return [Tree("E")]
        for right in [right for left, right in rules if left == label]:
            for cuts in combinations_with_replacement(range(start, end + 1), len(right) - 1):
                spans = list(zip(right, (start, *cuts), (*cuts, end), strict=True))
                if all((child == "E") == (left == stop) for child, left, stop in spans):
                    parts = [over(*span) for span in spans]
                    found += [Tree(label, children) for children in product(*parts)]
        return found

    return over("TOP", 0, len(words))
