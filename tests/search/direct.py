"""Patterns matched by a direct walk over trees, with each relation by its textbook definition.

A pattern is (description, name, conditions). A condition is (relation, pattern), ("!", conditions),
("?", conditions) or ("|", [conditions, ...]).
"""

import re

from nltk.tree import Tree

from hdstore.trees.heads import HeadRules


class Walk:
    """Subclasses give `nodes`, `holds` and `fits`. A node starts with the number of its tree."""

    def ways(self, pattern, at, named):
        """Each way in which the pattern matches at a node, as its names and variables."""
        description, name, conditions = pattern
        if description is None:
            fitting = named if named.get(name) == at else None
        elif (fitting := self.fits(description, at, named)) is not None and name:
            fitting = fitting | {name: at}
        return [] if fitting is None else self._all(conditions, at, [fitting])

    def _all(self, conditions, at, ways):
        for condition in conditions:
            found = (more for way in ways for more in self._one(*condition, at, way))
            ways = list({frozenset(way.items()): way for way in found}.values())
        return ways

    def _one(self, kind, inner, at, way):
        if kind == "|":
            return [more for one in inner for more in self._all(one, at, [way])]
        if kind in ("!", "?"):
            found = self._all(inner, at, [way])
            return [way] if not found else found * (kind == "?")
        return self.linked(kind, inner, at, way)

    def linked(self, relation, target, at, way):
        others = (one for one in self.nodes[at[0]] if self.holds(relation, at, one))
        return [more for one in others for more in self.ways(target, one, way)]


class Forest(Walk):
    """A node is (tree number, *path of child indices)."""

    def __init__(self, texts):
        self.text, self.arity, self.head, self.span, self.nodes = {}, {}, {}, {}, []
        self.words = set()
        rules = HeadRules.load("english")
        for number, text in enumerate(texts):
            tree = Tree.fromstring(text)
            paths = tree.treepositions()
            arity = {path: 0 if isinstance(tree[path], str) else len(tree[path]) for path in paths}
            leaves = [path for path in paths if not arity[path]]
            self.words.update((number, *path) for path in tree.treepositions("leaves"))
            self.nodes.append([(number, *path) for path in paths])
            for path in paths:
                at, node = (number, *path), tree[path]
                self.text[at] = node if isinstance(node, str) else node.label()
                self.arity[at] = arity[path]
                under = [n for n, leaf in enumerate(leaves) if leaf[: len(path)] == path]
                self.span[at] = under[0], under[-1] + 1
                if arity[path]:
                    self.head[at] = self._head(node, rules)

    @staticmethod
    def _head(node, rules):
        """A trace heads a phrase only if nothing else can."""
        if isinstance(node[0], str):
            return 0
        spoken = [n for n, one in enumerate(node) if {tag for _, tag in one.pos()} != {"-NONE-"}]
        labels = tuple(node[n].label().split("-")[0] for n in spoken)
        return spoken[rules.head_index(node.label().split("-")[0], labels)] if spoken else 0

    def fits(self, description, at, named):
        if description[0] == "!":
            return named if self.fits(description[1:], at, named) is None else None
        text = self.text[at]
        if description[0] == "@":
            description, text = description[1:], re.sub(r"^(\w+)-.*", r"\1", text)
        if description == "_ROOT_":
            return named if len(at) == 1 else None
        if description[0] == "~":
            return named if self.text.get(named.get(description[1:])) == text else None
        regex, _, variable = description.replace("__", "/./").partition("#1")
        found = re.search(regex[1:-1] if regex[0] == "/" else f"^({regex})$", text)
        if found and variable:
            return (
                named | {variable: found[1]} if named.get(variable, found[1]) == found[1] else None
            )
        return named if found else None

    def linked(self, relation, target, at, way):
        if relation != "<...":
            return super().linked(relation, target, at, way)
        numbered = [(f"<{n}", child) for n, child in enumerate(target, start=1)]
        return self._all(numbered, at, [way]) if self.arity[at] == len(target) else []

    def holds(self, relation, a, b):
        if relation[0] == ">":
            return self.holds(relation.replace(">", "<"), b, a)
        if relation[0] == "," or "$-" in relation:
            return self.holds(
                relation.replace(",", ".").replace("$--", "$++").replace("$-", "$+"), b, a
            )
        if relation[1:3] == "+(":
            step, through = relation[0], relation[3:-1]
            return self.holds(step, a, b) or any(
                self.holds(relation, one, b)
                for one in self.nodes[a[0]]
                if self.holds(step, a, one) and self.fits(through, one, {}) is not None
            )
        if relation.startswith("<<<"):
            leaves = [x for x in self.nodes[a[0]] if not self.arity[x] and self.holds("<<", a, x)]
            n = int(relation[3:] or 0)
            return b in (leaves[n - 1 : n] if n > 0 else leaves[::-1][-n - 1 : -n] if n else leaves)
        if relation == "<=":
            return a == b or self.holds("<", a, b)
        if relation[0] == "<":
            steps = [(b[:n], b[n]) for n in range(len(a), len(b))]
            if b[: len(a)] != a or not steps or (len(steps) > 1 and relation[:2] != "<<"):
                return False
            return all(self._step_fits(relation.lstrip("<"), *step) for step in steps)
        if relation[0] == "$":
            gap = b[-1] - a[-1]
            return a[:-1] == b[:-1] and {"$": gap != 0, "$+": gap == 1, "$++": gap > 0}[relation]
        gap = self.span[b][0] - self.span[a][1]
        return {".": gap == 0, "..": gap >= 0, "==": a == b, ":": True}[relation]

    def _step_fits(self, kind, parent, index):
        last = self.arity[parent] - 1
        wanted = {
            "": index,
            ",": 0,
            "1": 0,
            "-": last,
            "2": 1,
            "-2": last - 1,
            "#": self.head[parent],
        }
        return last == 0 if kind == ":" else index == wanted[kind]


class Graphs(Walk):
    """A node is (tree number, position). A sentence is a list of each word's attributes."""

    def __init__(self, sentences):
        self.words = {
            (number, position): word
            for number, words in enumerate(sentences)
            for position, word in enumerate(words, start=1)
        }
        self.nodes = [[at for at in self.words if at[0] == n] for n in range(len(sentences))]

    def fits(self, description, at, named):
        if description[0] == "!":
            return named if self.fits(description[1:], at, named) is None else None
        word = self.words[at] | {"idx": str(at[1])}
        for test in filter(None, description[1:-1].split(";")):
            if test == "$":
                holds = not word["head"]
            else:
                key, mark, value = re.fullmatch(r"(\w+)([!?]?):/?(.*?)/?", test).groups()
                holds = key in word and bool(re.fullmatch(value, word[key]))
                holds = {"": holds, "!": not holds, "?": holds or key not in word}[mark]
            if not holds:
                return None
        return named

    def _way_up(self, at):
        """The word and its ancestors."""
        return [at, *self._way_up((at[0], self.words[at]["head"]))] if at[1] else []

    def holds(self, relation, a, b):
        least, most, kind, label = re.fullmatch(r"(?:(\d),(\d))?(\W+)(\w*)", relation).groups()
        gap = b[1] - a[1]
        if kind == "<>":
            return self.holds(f"<{label}", a, b) or self.holds(f">{label}", a, b)
        if kind[0] in "<>":
            upper, lower = (a, b) if kind[0] == ">" else (b, a)
            path = self._way_up(lower)
            depth = path.index(upper) if upper in path else 0
            limit = int(most or 99) if kind in ("<<", ">>") else 1
            labelled = path[depth - 1] if kind == "<<" else lower
            side = {"++": gap > 0, "--": gap < 0}.get(kind[1:], True)
            is_labelled = label in ("", self.words[labelled]["relation"])
            return int(least or 1) <= depth <= limit and side and is_labelled
        if kind[0] == "$" and self.words[a]["head"] != self.words[b]["head"]:
            return False
        order = {"+": gap == 1, "-": gap == -1, "++": gap > 0, "--": gap < 0, "==": gap == 0}
        return order[kind.lstrip("$").replace(".", "+")]


def spelled(pattern, reference="={}"):
    description, name, conditions = pattern
    node = reference.format(name) if description is None else description + f"={name}" * bool(name)
    return f"({node}{_conditions(conditions, reference)})"


def _conditions(conditions, reference):
    return "".join(f" {_condition(*condition, reference)}" for condition in conditions)


def _condition(kind, inner, reference):
    if kind == "|":
        return f"[{' |'.join(_conditions(one, reference) for one in inner)}]"
    if kind in ("!", "?"):
        return f"{kind}[{_conditions(inner, reference)}]"
    if kind == "<...":
        return f"<... {{ {' ; '.join(spelled(child) for child in inner)} }}"
    return f"{kind} {spelled(inner, reference)}"


class RandomPatterns:
    def __init__(self, random, relations, descriptions):
        self.random, self.relations, self.descriptions = random, relations, descriptions

    def pattern(self, names, depth=0):
        """`names` are those that may be referred to, and gains those that the pattern gives."""
        random = self.random
        description, name = random.choice(self.descriptions), None
        if names and random.random() < 0.25:
            description, name = None, random.choice(sorted(names))
        else:
            if "~" in description:
                description = description + random.choice(sorted(names)) if names else "__"
            if random.random() < 0.35:
                name = f"x{len(names)}"
                names.add(name)
        return description, name, self._conditions(names, depth, random.randint(depth == 0, 2))

    def _conditions(self, names, depth, count=1):
        return [self._condition(names, depth) for _ in range(count * (depth < 2))]

    def _condition(self, names, depth):
        kind = self.random.choices(["link", "!", "?", "|"], [8, 2, 1, 1.5])[0]
        if kind == "|":
            copies = set(names), set(names)
            alternatives = [self._conditions(copy, depth) for copy in copies]
            names.update(*copies)
            return kind, alternatives
        if kind != "link":
            return kind, self._conditions(set(names) if kind == "!" else names, depth)
        relation = self.random.choice(self.relations)
        if relation == "<...":
            return relation, [self.pattern(names, 2) for _ in range(self.random.randint(1, 2))]
        return relation, self.pattern(names, depth + 1)
