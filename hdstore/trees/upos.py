"""Universal part-of-speech tags for Penn's, as far as a tag alone can tell."""

_PENN_TAGS = {
    "ADJ": "JJ JJR JJS AFX",
    "ADP": "IN RP",
    "ADV": "RB RBR RBS WRB",
    "AUX": "MD AUX AUXG BES HVS",
    "CCONJ": "CC",
    "DET": "DT PDT WDT",
    "INTJ": "UH",
    "NOUN": "NN NNS",
    "NUM": "CD",
    "PART": "POS TO",
    "PRON": "PRP PRP$ WP WP$ EX",
    "PROPN": "NNP NNPS",
    "PUNCT": ". , : `` '' ( ) -LRB- -RRB- -LSB- -RSB- -LCB- -RCB- HYPH NFP",
    "SCONJ": "",
    "SYM": "SYM $ #",
    "VERB": "VB VBD VBG VBN VBP VBZ",
    "X": "",
}
_UNIVERSAL = {tag: upos for upos, tags in _PENN_TAGS.items() for tag in (upos, *tags.split())}


def universal_tag(tag: str) -> str:
    """X where none is known. A universal tag stays as it is."""
    return _UNIVERSAL.get(tag, "X")
