"""What a grammar's words, labels and numbers may be, and how to write those a notation forbids.

A forbidden character is written as its code: `PRP$` becomes `PRP_x0024_`.
"""

import math
import re
import unicodedata
from decimal import Decimal

from hdstore import limits
from hdstore.errors import InputError
from hdstore.parser.rules import Word
from hdstore.text.words import SPACES

_ESCAPED = re.compile(r"_x((?!D[89A-F])[0-9A-F]{4}|(?:[1-9A-F]|10)[0-9A-F]{4})_")
_LOOKS_ESCAPED = r"_(?=x[0-9A-F]{4})"
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_LARGEST_WEIGHT = 1e100

# The word that stands for every word that a grammar lacks.
UNKNOWN = "<unk>"

# What a word processor makes of --> as it is typed; U+F0E0 and U+F0AE are arrows in symbol fonts.
TYPESET_ARROW = r"(?:-?[\u2010-\u2015\u2212]{1,2}-?>|[→⟶➔➝➞\uf0e0\uf0ae])"
INVISIBLE = "\u00ad\u200b\u200e\u200f\u2060"  # a soft hyphen, and marks of no width
_STRAIGHT = str.maketrans("‘’‚′“”„\u2011", "''''\"\"\"-")


def straightened(text: str) -> str:
    """With the quotes and hyphens of a keyboard in place of a word processor's."""
    return text.translate(_STRAIGHT)


def escaper(forbidden: str) -> re.Pattern[str]:
    """For `escape`: `forbidden` is a pattern that matches single characters."""
    return re.compile(f"{forbidden}|{_LOOKS_ESCAPED}")


def escape(text: str, forbidden: re.Pattern[str]) -> str:
    return forbidden.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def read_label(text: str) -> str:
    label = unicodedata.normalize("NFC", _within_limit(text))
    if not label or not label.isprintable() or any(banned in label for banned in " ()"):
        raise InputError(
            f"{label[:40]!r} cannot be a label in a tree; leave out spaces and round brackets"
        )
    return label


def read_word(text: str) -> Word:
    if not text:
        raise InputError("a word cannot be empty; for an empty rule, leave the word out")
    if any(space in text for space in SPACES):
        raise InputError(
            f"the word {text[:40]!r} holds a space, so no token can match it; "
            "quote each word by itself"
        )
    return Word(_within_limit(text))


def _within_limit(text: str) -> str:
    if len(text) > limits.MAX_TOKEN_CHARACTERS:
        limit = f"{limits.MAX_TOKEN_CHARACTERS:,} characters"
        raise InputError(f"{text[:20]!r}... is longer than the limit of {limit}; shorten it")
    return text


def read_weight(text: str) -> float:
    """A number that is not negative. Whether it may be above 1 is for the caller to say."""
    number = _NUMBER.fullmatch(text)
    if not number:
        raise InputError(f"{text[:40]!r} is not a probability; write one such as 0.25 or 2e-05")
    weight = float(text)
    if weight > _LARGEST_WEIGHT or (not weight and number[1].strip("0.")):
        raise InputError(f"{text[:40]} is out of range; keep it between {math.ulp(0)} and 1")
    return weight


def plain_decimal(p: float) -> str:
    """Every digit that is needed to read `p` back, and no exponent."""
    return format(Decimal(repr(p)), "f")
