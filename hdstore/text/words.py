"""What separates tokens, and which spellings are one word."""

import re
import unicodedata

# Only these separate tokens: treebanks have words that hold no-break and thin spaces.
SPACES = " \t\n\r\f\v"

_TOKEN = re.compile(f"[^{SPACES}]+")
_ESCAPES = {
    "-LRB-": "(",
    "-RRB-": ")",
    "-LSB-": "[",
    "-RSB-": "]",
    "-LCB-": "{",
    "-RCB-": "}",
}
_ESCAPE = re.compile("|".join([*_ESCAPES, r"\\+(?=[/*])"]))


def split_tokens(text: str) -> list[str]:
    """Like `str.split`, but at ASCII white space only."""
    return _TOKEN.findall(text)


def normalize(word: str) -> str:
    """The model's spelling of a word: accents composed, and Penn's escapes undone."""
    if "-" in word or "\\" in word:
        # Brackets are escaped first so that a word and its printed form always agree.
        word = _ESCAPE.sub(lambda escape: _ESCAPES.get(escape[0], ""), escape_brackets(word))
    return unicodedata.normalize("NFC", word)


def escape_brackets(token: str) -> str:
    """The spelling that can stand inside a bracketed tree."""
    return token.replace("(", "-LRB-").replace(")", "-RRB-")
