"""The markov model written out plainly, one event at a time, to hold the real one against.

A headed tree is (label, word) for a tag, or (label, children, index of the head child).
"""

from collections import Counter, defaultdict
from itertools import product
from math import prod

FEATURES = ("label", "parent", "head_child", "head_tag", "side", "previous", "reach", "brackets")
NOTHING = dict.fromkeys((*FEATURES, "sibling", "head"), "") | {"reach": 0, "brackets": 0}


def headed(tree, finder):
    if tree.is_tag:
        return tree.label, {"-LRB-": "(", "-RRB-": ")"}.get(tree.children[0], tree.children[0])
    labels = tuple(child.label for child in tree.children)
    children = tuple(headed(child, finder) for child in tree.children)
    return tree.label, children, finder(tree.label, labels)


def leaves(node):
    return [node] if len(node) == 2 else [leaf for child in node[1] for leaf in leaves(child)]


def head_position(node):
    if len(node) == 2:
        return 0
    _, children, head = node
    return sum(len(leaves(child)) for child in children[:head]) + head_position(children[head])


def dependent_events(node, context):
    tag, word = leaves(node)[head_position(node)]
    context = context | {"sibling": node[0], "tag": tag}
    if len(node) == 3:
        yield "tag", context, tag
    yield "word", context, word.lower()


def phrase_events(node, parent):
    if len(node) == 2:
        return
    label, children, head = node
    tag, word = leaves(node)[head_position(node)]
    context = {"label": label, "parent": parent, "head_tag": tag, "head": word.lower()}
    context["head_child"] = children[head][0]
    yield "head", context, children[head][0]
    so_far, position = leaves(children[head]), head_position(children[head])
    for side, siblings in ("right", children[head + 1 :]), ("left", children[:head][::-1]):
        previous = "bare" if side == "left" and head == len(children) - 1 else ""
        for sibling in (*siblings, None):
            beyond = len(so_far) - 1 - position if side == "right" else position
            depth = sum((word == "(") - (word == ")") for _, word in so_far)
            step = context | {
                "side": side,
                "previous": previous,
                "brackets": (depth > 0) - (depth < 0),
            }
            step["reach"] = (beyond >= 1) + (beyond >= 3) + (beyond >= 7)
            yield "sibling", step, sibling[0] if sibling else "STOP"
            if sibling:
                yield from dependent_events(sibling, step)
                so_far = so_far + leaves(sibling) if side == "right" else leaves(sibling) + so_far
                position += len(leaves(sibling)) if side == "left" else 0
                previous = sibling[0]
    for child in children:
        yield from phrase_events(child, label)


def events(root):
    yield from dependent_events(root, NOTHING)
    yield from phrase_events(root, "")
    for position, (tag, word) in enumerate(leaves(root)):
        context = {"tag": tag, "head": word.lower(), "initial": position == 0}
        yield "casing", context, "capital" if word.istitle() else "lower"


class Reference:
    """Takes only the levels' layout, and the lexicon, from the store."""

    def __init__(self, sql, trees):
        self.lexicon = {
            (tag, word): p for tag, word, p in sql("SELECT tag, word, p FROM markov_lexicon")
        }
        self.levels = defaultdict(list)
        self.counts = {}
        every_event = [event for tree in trees for event in events(tree)]
        distinct = {}
        for level, factor, features, lexical, source, *smoothing in sql(
            "SELECT id, factor, features, lexical, counted_from, discount, strength "
            "FROM markov_levels ORDER BY id"
        ):
            names = features.split() + ["head"] * lexical
            self.levels[factor].append((level, names, *smoothing))
            self.counts[level], distinct[level] = defaultdict(Counter), {}
            for event in distinct[source].values() if source else every_event:
                if event[0] == factor:
                    key = tuple(event[1][name] for name in names)
                    self.counts[level][key][event[2]] += 1
                    distinct[level][key, event[2]] = event

    def factor(self, factor, context, outcome, first=0):
        """From the level `first` down."""
        p = self.lexicon[context["tag"], outcome] if factor == "word" else (factor == "casing") / 4
        for level, names, discount, strength in reversed(self.levels[factor]):
            seen = self.counts[level].get(tuple(context[name] for name in names))
            if seen and level >= first:
                kept = max(seen[outcome] - discount, 0)
                p = (kept + (discount + strength) * len(seen) * p) / (
                    seen.total() + strength * len(seen)
                )
        return p

    def probability(self, tree):
        return prod(self.factor(*event) for event in events(tree))


def all_headed_trees(words, tags, labels):
    """Every tree whose root is the last of `labels`, and whose unary rules follow their order."""

    def splits(words):
        for cut in range(1, len(words)):
            for first in over(words[:cut], labels[:-1]):
                for last in over(words[cut:], labels[:-1]):
                    yield first, last
                for rest in splits(words[cut:]):
                    yield first, *rest

    def over(words, labels):
        found = [(tag, words[0]) for tag in tags] if len(words) == 1 else []
        branchings = list(splits(words))
        for label in labels:
            found += [(label, (child,), 0) for child in found]
            found += [
                (label, children, head)
                for children, head in product(branchings, range(len(words)))
                if head < len(children)
            ]
        return found

    return [tree for tree in over(words, labels) if tree[0] == labels[-1]]
