"""The formats that hdstore reads. A new one needs a module in this folder and a row here."""

from hdstore.errors import InputError
from hdstore.trees.formats import (
    alpino,
    brackets,
    cess,
    conll2012,
    conllu,
    conllx,
    discbracket,
    floresta,
    indonesian,
    json_trees,
    negra,
    prolog,
    square,
    tiger,
)
from hdstore.trees.formats.base import Format
from hdstore.trees.formats.mending import tag_words_beside_phrases
from hdstore.trees.formats.unsupported import refuse_unsupported

# A file has the first format that recognizes it. These are beyond doubt.
_DISTINCT = (
    Format("tiger", tiger.is_tiger, tiger.find, tiger.parse),
    Format("alpino", alpino.is_alpino, alpino.find, alpino.parse),
    Format("negra", negra.is_negra, negra.find, negra.parse),
    Format(
        "conll2012", conll2012.is_conll2012, conllu.find, conll2012.parse, to_penn=conll2012.to_penn
    ),
    Format("conllx", conllx.is_conllx, conllx.find, conllu.parse, dependencies=True),
    Format("conllu", conllu.is_conllu, conllu.find, conllu.parse, dependencies=True),
    Format(
        "json",
        json_trees.is_json,
        json_trees.find,
        brackets.parse_with_empties,
        in_brackets=True,
        mend=tag_words_beside_phrases,
    ),
)
# These might take a format that is not read for their own.
_BRACKETED = (
    Format("prolog", prolog.is_prolog, prolog.find, brackets.parse_with_empties, in_brackets=True),
    Format("square", square.is_square, square.find, brackets.parse_penn, in_brackets=True),
    Format("discbracket", discbracket.is_discbracket, discbracket.find, discbracket.parse),
    Format("floresta", floresta.is_floresta, floresta.find, floresta.parse),
    Format("cess", cess.is_cess, brackets.find_as_written, cess.parse, to_penn=cess.to_penn),
    Format(
        "indonesian",
        indonesian.is_indonesian,
        indonesian.find,
        indonesian.parse,
        to_penn=indonesian.to_penn,
    ),
    Format(
        "brackets",
        lambda text: True,
        brackets.find,
        brackets.parse,
        in_brackets=True,
        mend=tag_words_beside_phrases,
    ),
)
FORMATS = {format.name: format for format in _DISTINCT + _BRACKETED}


def format_named(name: str) -> Format:
    if name not in FORMATS:
        raise InputError(f"there is no format {name!r}; choose one of {', '.join(sorted(FORMATS))}")
    return FORMATS[name]


def format_of(text: str, source: str) -> Format:
    """The format of a file's text. `source` names the file in errors."""
    for format in _DISTINCT:
        if format.recognizes(text):
            return format
    refuse_unsupported(text, source)
    return next(format for format in _BRACKETED if format.recognizes(text))
