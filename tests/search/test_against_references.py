"""Random patterns over random trees: nltk.tgrep is one reference, and brute force the other."""

import re
from random import Random

import pytest
from nltk.tgrep import tgrep_compile
from nltk.tree import ParentedTree

from hdstore.search.engine import search
from hdstore.trees.heads import HeadRules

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


def random_tree(random, depth=0, labels=PHRASES, words=WORDS):
    if depth and random.random() < depth / 4:
        return f"({random.choice(TAGS)} {random.choice(words)})"
    children = (random_tree(random, depth + 1, labels, words) for _ in range(random.randint(1, 3)))
    return f"({random.choice(labels)} {' '.join(children)})"


def tgrep_pattern(random, depth=0):
    """Ours and NLTK's. Its words know no parents, so they stand only where nothing leads on."""
    node = random.choice((*PHRASES, *TAGS, "NP|VP", "/P$/", "/^[A-Z]/"))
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
        assert [(row[1], row[6]) for row in search(db, ours)] == expected, ours
        with_matches += bool(expected)
    assert with_matches > 100


class Forest:
    """Relations by their textbook definitions. A node is (tree number, *path of child indices)."""

    def __init__(self, texts):
        self.text, self.arity, self.head, self.span = {}, {}, {}, {}
        rules = HeadRules.load("english")
        for number, text in enumerate(texts):
            tree = ParentedTree.fromstring(text)
            leaves = tree.treepositions("leaves")
            for path in tree.treepositions():
                at, node = (number, *path), tree[path]
                is_word = isinstance(node, str)
                self.text[at] = node if is_word else node.label()
                self.arity[at] = 0 if is_word else len(node)
                under = [n for n, leaf in enumerate(leaves) if leaf[: len(path)] == path]
                self.span[at] = under[0], under[-1] + 1
                if not is_word:
                    labels = tuple(one if isinstance(one, str) else one.label() for one in node)
                    self.head[at] = rules.head_index(node.label(), labels)
        self.by_tree = [[at for at in self.text if at[0] == n] for n in range(len(texts))]

    def holds(self, relation, a, b):
        if relation[0] == ">":
            return self.holds(relation.replace(">", "<"), b, a)
        if relation[0] == "," or "$-" in relation:
            return self.holds(relation.replace(",", ".").replace("-", "+"), b, a)
        if relation[0] == "<":
            steps = [(b[:n], b[n]) for n in range(len(a), len(b))]
            if b[: len(a)] != a or not steps or (len(steps) > 1 and relation[:2] != "<<"):
                return False
            return all(self._step_fits(relation.lstrip("<"), *step) for step in steps)
        if relation[0] == "$":
            gap = b[-1] - a[-1]
            return a[:-1] == b[:-1] and {"$": gap != 0, "$+": gap == 1, "$++": gap > 0}[relation]
        gap = self.span[b][0] - self.span[a][1]
        return {".": gap == 0, "..": gap >= 0, "==": a == b}[relation]

    def _step_fits(self, kind, parent, index):
        last = self.arity[parent] - 1
        wanted = {"": index, ",": 0, "-": last, "2": 1, "-2": last - 1, "#": self.head[parent]}
        return last == 0 if kind == ":" else index == wanted[kind]

    def bindings(self, pattern, at, named):
        """Each way in which the pattern (description, name, links) matches at a node."""
        description, name, links = pattern
        if description is None:
            ways = [named] if named[name] == at else []
        else:
            regex = description.lstrip("!").replace("__", "/./")
            regex = regex[1:-1] if regex[0] == "/" else f"^({regex})$"
            fits = bool(re.search(regex, self.text[at])) != (description[0] == "!")
            ways = [named | {name: at} if name else named] if fits else []
        for negated, relation, target in links:
            others = [one for one in self.by_tree[at[0]] if ways and self.holds(relation, at, one)]
            found = [[w for one in others for w in self.bindings(target, one, way)] for way in ways]
            if negated:
                ways = [way for way, more in zip(ways, found, strict=True) if not more]
            else:
                ways = list({str(way): way for more in found for way in more}.values())
        return ways


RELATIONS = (*DOWN, *ACROSS, ">>,", ">>-", "<#", ">#", "<<#", ">>#", "==")
DESCRIPTIONS = (*PHRASES, *TAGS, "a", "b", "__", "__", "__", "!N", "N|a", "/[Pa]/", "!/^[A-Z]/")


def any_pattern(random, names, depth=0):
    if names and random.random() < 0.3:
        return None, random.choice(names), []
    name = f"x{len(names)}" if random.random() < 0.3 else None
    names += [name] if name else []
    links = []
    for _ in range(random.randint(depth == 0, 2 - depth)):
        negated = random.random() < 0.3
        target = any_pattern(random, list(names) if negated else names, depth + 1)
        links.append((negated, random.choice(RELATIONS), target))
    return random.choice(DESCRIPTIONS), name, links


def spelled(pattern):
    description, name, links = pattern
    rest = (f" {'!' * negated}{relation} ({spelled(to)})" for negated, relation, to in links)
    return (description or "") + (f"={name}" if name else "") + "".join(rest)


@pytest.mark.parametrize(("original", "patterns"), [(False, 250), (True, 50)])
def test_words_heads_and_names_agree_with_brute_force(make_database, original, patterns):
    random = Random(2)
    # N and NP are words as well as labels.
    texts = [f"(TOP {random_tree(random, 1, words=('a', 'b', 'N', 'NP'))})" for _ in range(12)]
    db, forest = make_database("\n".join(texts)), Forest(texts)
    with_matches = 0
    for _ in range(patterns):
        pattern = any_pattern(random, [])
        expected = [at for at in forest.text if forest.bindings(pattern, at, {})]
        rows = search(db, spelled(pattern), original=original)
        found = [(row[1] - 1, row[2] or row[4], len(row[3].split())) for row in rows]
        assert found == [(at[0], forest.text[at], forest.span[at][0]) for at in expected], spelled(
            pattern
        )
        with_matches += bool(expected)
    assert with_matches > patterns / 3
