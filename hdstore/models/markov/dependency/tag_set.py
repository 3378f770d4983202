"""The symbols of dependency trees: relations, UPOS, and whole tags with xpos and features."""

from collections.abc import Mapping

import numpy as np

from hdstore.models.markov.marks import Symbol
from hdstore.trees.annotation import Annotation, parse_feats

# The relations by which Universal Dependencies hangs a function word under the word that it
# introduces. Schemes in which the function word is the head have no need of markers.
_MARKERS = ("case", "mark")


def relation_symbol(label: str, _children: object = None) -> Symbol:
    """A relation has no marks. A UPOS is counted as such a symbol too."""
    return Symbol(label, "", is_tag=False)


def tag_symbol(upos: str, xpos: str | None, feats: str | None) -> Symbol:
    """Its marks are the two columns as CoNLL-U writes them: `NOUN[NNS Number=Plur]`."""
    xpos = (xpos or "_").replace(" ", "\t")
    return Symbol(upos, f"{xpos} {feats}" if feats else "" if xpos == "_" else xpos, is_tag=True)


def annotation_of(tag: Symbol) -> Annotation:
    """The inverse of `tag_symbol`."""
    xpos, _, feats = tag.marks.partition(" ")
    return Annotation(
        xpos=None if xpos in ("", "_") else xpos.replace("\t", " "), feats=feats or None
    )


class TagSet:
    """Arrays by a symbol's id. Their last two rows are for symbols that the store lacks."""

    def __init__(self, ids: Mapping[Symbol, int]) -> None:
        size = max(ids.values()) + 3
        self.upos = np.zeros(size, np.int32)  # of a whole tag; 0 for any other symbol
        self.upos[-2:] = -2
        self.is_marker = np.zeros(size, np.bool_)
        self.without_subtype = np.zeros(size, np.int32)  # the same for `nmod` and `nmod:poss`
        types: dict[str, int] = {}
        features = {}
        for symbol, symbol_id in ids.items():
            if symbol.is_tag:
                self.upos[symbol_id] = ids[relation_symbol(symbol.label)]
                features[symbol_id] = parse_feats(annotation_of(symbol).feats)
            else:
                name = symbol.label.partition(":")[0]
                self.is_marker[symbol_id] = name in _MARKERS
                self.without_subtype[symbol_id] = types.setdefault(name, len(types))
        columns: dict[str, int] = {}
        numbers: dict[str, int] = {}
        cells = [
            (tag, columns.setdefault(name, len(columns)), numbers.setdefault(value, len(numbers)))
            for tag, values in features.items()
            for name, value in values.items()
        ]
        self.features = np.zeros((size, len(columns)), np.int32)  # a value's number; 0 for none
        for tag, column, number in cells:
            self.features[tag, column] = number + 1
