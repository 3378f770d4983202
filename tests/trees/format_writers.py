"""Seeded random sentences with discontinuous phrases, and a plain writer for each format."""

import json
from dataclasses import dataclass, field
from xml.sax.saxutils import quoteattr

WORDS = ["moth", "Eule", "0", "#1", "a&b", "<s>", '"', "it's", "3=4", "犬", "é", "%", "well-fed"]


@dataclass(eq=False)
class Item:
    label: str
    word: str = ""
    position: int = 0
    edge: str = "NK"
    children: list = field(default_factory=list)

    def nodes(self):
        return [self, *(node for child in self.children for node in child.nodes())]

    def words(self):
        return sorted((node for node in self.nodes() if node.word), key=lambda one: one.position)

    def head_word(self):
        return next((one.head_word() for one in self.children if one.edge == "HD"), self)

    def governors(self):
        heads = {
            child.head_word(): phrase.head_word().position + 1
            for phrase in self.nodes()
            for child in phrase.children
            if child.edge != "HD"
        }
        return [heads.get(word, 0) for word in self.words()]


def random_sentence(random, crossing):
    size = random.randint(3, 9)
    items = [Item(random.choice(["NN", "VB"]), random.choice(WORDS), n) for n in range(size)]
    if crossing:
        random.shuffle(items)
    while len(items) > 1:
        start = random.randrange(len(items))
        children = items[start : start + random.randint(1, 3)]
        random.choice(children).edge = "HD"
        items[start : start + len(children)] = [Item(random.choice(["NP", "S"]), children=children)]
    return items[0]


def nested(item, leaf, phrase):
    return (
        leaf(item) if item.word else phrase(item, [nested(c, leaf, phrase) for c in item.children])
    )


def bracketed(item, leaf, label=lambda one: one.label):
    return nested(item, leaf, lambda one, below: f"({label(one)} {' '.join(below)})")


def penn(item):
    return bracketed(item, lambda one: f"({one.label} {one.word})")


def cess(item):
    return bracketed(item, lambda one: f"({one.label} {one.word} {one.word.lower()})")


def indonesian(item):
    return bracketed(item, lambda one: f"({one.label}\t ({one.word}))").replace("(0)", "(zero)")


def floresta(item):
    def label(one):
        return f"{'STA' if one is item else one.edge[0]}+{one.label.lower()}"

    return "#1 A-1 Text\n" + bracketed(item, lambda one: f"({label(one)} {one.word})", label)


def discbracket(item):
    def label(one):
        return one.label + ("-HD" if one.edge == "HD" else "")

    return bracketed(item, lambda one: f"({label(one)} {one.position}={one.word})", label)


def square(item):
    return penn(item).replace("(", "[").replace(")", "]")


def as_json(item):
    def node(one, children):
        return {"label": one.label, "children": children}

    tree = nested(item, lambda one: node(one, [one.word]), node)
    return json.dumps(tree, sort_keys=len(item.nodes()) % 2, indent=len(item.words()) % 3 or None)


def conll2012(item):
    bits = nested(item, lambda one: "*", lambda one, below: f"({one.label}{' '.join(below)})")
    rows = zip(item.words(), bits.split(), strict=True)
    return "".join(f"a/b 0 {w.position} {w.word}  {w.label} {bit} - - - - * -\n" for w, bit in rows)


def negra(item, version=4):
    phrases = [node for node in reversed(item.nodes()) if not node.word]
    numbers = {node: number for number, node in enumerate(phrases, start=500)}
    parents = {child: numbers[phrase] for phrase in phrases for child in phrase.children}
    lemma = "--\t" * (version == 4)
    rows = "".join(
        f"{one.word or f'#{numbers[one]}'}\t\t{lemma}{one.label}\t--\t{one.edge}\t"
        f"{parents.get(one, 0)}\n"
        for one in item.words() + phrases
    )
    return f"#BOS 1\n{rows}#EOS 1"


def tiger(item):
    ids = {node: f"n{number}" for number, node in enumerate(item.nodes())}
    words = "".join(
        f'<t id="{ids[one]}" word={quoteattr(one.word)} pos="{one.label}"/>\n'
        for one in item.words()
    )
    phrases = "".join(
        f'<nt id="{ids[one]}" cat="{one.label}">'
        + "".join(f'<edge label="{c.edge}" idref="{ids[c]}"/>' for c in one.children)
        + "</nt>\n"
        for one in ids
        if not one.word
    )
    graph = f"<terminals>{words}</terminals><nonterminals>{phrases}</nonterminals>"
    return f'<s id="s"><graph root="n0">{graph}</graph></s>'


def alpino(item):
    def leaf(one):
        place = f'begin="{one.position}" rel="{one.edge.lower()}"'
        return f'<node {place} pos="{one.label}" word={quoteattr(one.word)}/>\n'

    def phrase(one, below):
        return f'<node cat="{one.label}" rel="{one.edge.lower()}">{"".join(below)}</node>'

    body = f'<alpino_ds><node cat="top">{nested(item, leaf, phrase)}</node></alpino_ds>'
    return f'<?xml version="1.0"?>\n{body}'


CONTINUOUS = {
    "cess": cess,
    "indonesian": indonesian,
    "floresta": floresta,
    "square": square,
    "json": as_json,
    "conll2012": conll2012,
}
DISCONTINUOUS = {
    "discbracket": discbracket,
    "negra": negra,
    "negra 3": lambda item: negra(item, version=3),
    "tiger": tiger,
    "alpino": alpino,
}
WRITERS = CONTINUOUS | DISCONTINUOUS
