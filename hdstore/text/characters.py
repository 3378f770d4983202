"""What Unicode says of characters, as far as splitting text into tokens needs it."""

import re
import unicodedata
from functools import lru_cache

Span = tuple[int, int]

ADDRESS = "\ue000"  # stands for each character of a URL or an e-mail address
FULL_STOPS = ".!?…。．！？؟۔।॥։።"
UNSPACED = "x"  # the kind of a letter in a script that puts no spaces between words

_UNSPACED_SCRIPTS = (
    "CJK",
    "IDEOGRAPHIC",
    "HIRAGANA",
    "KATAKANA",
    "THAI",
    "LAO",
    "KHMER",
    "MYANMAR",
)
_PLAIN = str.maketrans("‘’“”„‐‑", '\'\'"""--')
_OTHER_SPACE = re.compile(r"[^\S ]")
_PIECE = re.compile(rf"[Aao][Aaomj]*+|9++|{ADDRESS}++|[^ ](?:m|j[^ ])*+")
_LONG_RUN = re.compile(r"(aa|AA|oo|xx|9999|([^\w ])\2)(?:(?<=(.))\3)+")
_DOTTED = re.compile(r"(?:[^\W\d_]{1,2}\.)+[^\W\d_]")
_IN_URL = r"""[^\s<>"()\[\]«»—…\u3000-\u9fff\uff00-\uffef]"""
# Slow to compile, so that is left until it is used.
_ADDRESS = rf"""(?xi)(?<![A-Za-z0-9_.+-])(?:
    (?:[a-z]{{2,9}}://|www\.|mailto:|(?:[a-z0-9-]++\.)++(?:com|org|net|edu|gov|io)/)
    (?:{_IN_URL}|\({_IN_URL}*+\))+(?<![.,;:!?'*])
    |[a-z0-9][a-z0-9_.+-]*+@[a-z0-9-]++(?:\.[a-z0-9-]++)++
)"""


class _Kinds(dict[int, str]):
    """A table for `str.translate` that fills itself, since `re` knows no Unicode categories."""

    def __missing__(self, code: int) -> str:
        character = kind = chr(code)
        category = unicodedata.category(character)
        if character.isspace() or character in "\u200b\ufeff":
            kind = " "
        elif character == "\u200d":
            kind = "j"
        elif category[0] == "M" or category == "Cf" or "🏻" <= character <= "🏿":
            kind = "m"
        elif category[0] == "L" and unicodedata.name(character, "").startswith(_UNSPACED_SCRIPTS):
            kind = UNSPACED
        elif category[0] == "L":
            kind = {"Lu": "A", "Lt": "A", "Ll": "a"}.get(category, "o")
        elif category == "Nd":
            kind = "9"
        self[code] = kind
        return kind


_KINDS = _Kinds()


def kinds(text: str) -> str:
    """Each character as its kind, and punctuation and symbols as themselves.

    The kinds are A and a for cased letters, o for others and x for unspaced ones, 9 for digits,
    m for marks, j for the joiner of emoji, and a space for any white space.
    """
    return text.translate(_KINDS)


@lru_cache(maxsize=100_000)
def shape(token: str) -> str:
    """Its kinds, with long runs cut short: `Aaa` for Paris, and `Aa` for Dr."""
    letters = re.sub(f"{ADDRESS}+", ADDRESS, kinds(token).replace("m", "")) or "m"
    return _LONG_RUN.sub(r"\1", letters)


def pieces(text: str) -> list[Span]:
    """Each run of letters or of digits, each address, and each other character but spaces."""
    return [piece.span() for piece in _PIECE.finditer(kinds(text))]


def is_dotted(word: str) -> bool:
    """Whether it is an abbreviation such as U.S, e.g or Ph.D, before its last stop."""
    return bool(_DOTTED.fullmatch(word))


def plain(text: str) -> str:
    """As long as the text, with ASCII quotes, hyphens and spaces, and with addresses masked."""
    text = _OTHER_SPACE.sub(" ", text.translate(_PLAIN))
    return re.sub(_ADDRESS, lambda found: ADDRESS * len(found[0]), text)
