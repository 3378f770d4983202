"""Alpino's XML, that of the Alpino and Lassy treebanks: nested `<node>`s, in no order of words."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from hdstore.errors import InputError
from hdstore.trees.annotation import Sentence
from hdstore.trees.formats.base import Found, Options
from hdstore.trees.formats.graphs import Graph
from hdstore.trees.formats.xml_elements import find_elements, has_element, parse_element

# Beside hd: a complementizer, a coordinator, a relative or question word, a discourse nucleus.
_HEAD_EDGES = ("hd", "cmp", "crd", "rhd", "whd", "nucl")
_NOT_FEATURES = {"begin", "end", "id", "index", "rel", "word", "lemma", "postag"}


def is_alpino(text: str) -> bool:
    return has_element(text, "alpino_ds")


def find(text: str) -> Iterator[Found]:
    return find_elements(text, "alpino_ds")


def parse(original: str, options: Options) -> Sentence | None:
    element, graph = parse_element(original), Graph(_HEAD_EDGES)
    nodes = list(element.iter("node"))
    keys = {node: key for key, node in enumerate(nodes) if "word" in node.attrib or _below(node)}
    indexed = {node.get("index"): key for node, key in keys.items() if node.get("index")}
    for node, key in keys.items():
        if "word" in node.attrib:
            _add_word(graph, key, node)
        else:
            graph.add_phrase(key, node.get("cat"))
    for node, key in keys.items():
        for child in _below(node):
            if child in keys:
                graph.join(keys[child], key, child.get("rel"))
            else:  # it has only the index of a node that stands elsewhere
                graph.share(indexed.get(child.get("index")), key, child.get("rel"))
    sentence = graph.sentence(options.heads)
    written = next(element.iter("sentence"), Element("sentence"))
    metadata = {meta.get("name", ""): meta.get("value") for meta in element.iter("meta")}
    if comments := [one.text.strip() for one in element.iter("comment") if one.text]:
        metadata["comment"] = "\n".join(comments)
    name, text = written.get("sentid") or element.get("id"), (written.text or "").strip()
    return sentence and sentence._replace(name=name, text=text or None, metadata=metadata)


def _below(node: Element) -> list[Element]:
    return node.findall("node")


def _add_word(graph: Graph, key: int, node: Element) -> None:
    word, begin = node.get("word", ""), node.get("begin", "")
    if not (begin.isdecimal() and len(begin) < 10):
        raise InputError(f'the word {word[:40]!r} has no position; add one, as in begin="0"')
    features = {name: value for name, value in node.items() if name not in _NOT_FEATURES}
    tag = features.pop("pt", None) or features.pop("pos", None)
    lemma = node.get("lemma") or features.pop("root", None)
    graph.add_word(key, int(begin), word, tag, lemma, features, node.get("postag"))
