"""The formats that hdstore reads. A new one needs a module in this folder and a row here."""

from hdstore.errors import InputError
from hdstore.trees.formats import brackets, conllu, conllx, prolog
from hdstore.trees.formats.base import Format

# A file has the first format that recognizes it.
_ROWS = (
    Format("conllx", conllx.is_conllx, conllx.find, conllu.parse, dependencies=True),
    Format("conllu", conllu.is_conllu, conllu.find, conllu.parse, dependencies=True),
    Format("prolog", prolog.is_prolog, prolog.find, prolog.parse, in_brackets=True),
    Format("brackets", lambda text: True, brackets.find, brackets.parse, in_brackets=True),
)
FORMATS = {format.name: format for format in _ROWS}


def format_named(name: str) -> Format:
    if name not in FORMATS:
        raise InputError(f"there is no format {name!r}; choose one of {', '.join(sorted(FORMATS))}")
    return FORMATS[name]


def format_of(text: str, source: str) -> Format:
    """The format of a file's text. `source` names the file in errors."""
    return next(format for format in _ROWS if format.recognizes(text))
