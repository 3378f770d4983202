"""TIGER-XML (Mengel and Lezius 2000): each `<s>` lists its words, then its phrases with edges."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from hdstore.errors import InputError
from hdstore.trees.annotation import Sentence
from hdstore.trees.formats.base import Found, Options
from hdstore.trees.formats.graphs import Graph
from hdstore.trees.formats.xml_elements import find_elements, has_element, parse_element


def is_tiger(text: str) -> bool:
    return has_element(text, "terminals")


def find(text: str) -> Iterator[Found]:
    return find_elements(text, "s")


def parse(original: str, options: Options) -> Sentence | None:
    element, graph = parse_element(original), Graph()
    words, phrases = list(element.iter("t")), list(element.iter("nt"))
    for position, terminal in enumerate(words):
        said = {name: value for name, value in terminal.items() if name not in ("id", "xml:id")}
        word = _take(said, "word", "form", "token")
        if word is None:
            raise InputError(f'the <t> {_id(terminal)} has no word; add word="..."')
        tag, lemma = _take(said, "pos", "tag", "postag"), _take(said, "lemma")
        graph.add_word(_id(terminal), position, word, tag, lemma, said)
    for phrase in phrases:
        graph.add_phrase(_id(phrase), phrase.get("cat"))
    for phrase in phrases:
        for edge in phrase.iterfind("edge"):
            graph.join(_target(edge), _id(phrase), edge.get("label"))
    word_ids = set(map(_id, words))
    for node in words + phrases:
        for edge in node.iterfind("secedge"):
            ends = _id(node), _target(edge)  # from the child, but some tools write it in the parent
            child, parent = ends[::-1] if ends[1] in word_ids else ends
            graph.share(child, parent, edge.get("label"))
    sentence = graph.sentence(options.heads)
    metadata = {key: one for key, one in element.items() if not key.startswith(("id", "xml"))}
    return sentence and sentence._replace(name=_id(element) or None, metadata=metadata)


def _take(attributes: dict[str, str], *names: str) -> str | None:
    """A corpus names its own features, and these are the usual names."""
    return next((attributes.pop(name) for name in names if name in attributes), None)


def _id(element: Element) -> str:
    return element.get("id") or element.get("xml:id", "")


def _target(edge: Element) -> str:
    return edge.get("idref", "").removeprefix("#")
