"""Tregex's regular expressions are Java's. The `regex` library reads nearly all of them alike."""

import re

import regex

_ESCAPE = re.compile(r"\\Q(.*?)(?:\\E|\Z)|\\([pP])\{(Punct)\}|\\.", re.DOTALL)
_SET_OF_SETS = re.compile(r"(?<!\\)\[(?:\\.|[^\]\\])*?(?:&&|\[(?!:))")


def from_java(source: str) -> str:
    """The same expression for SQL's REGEXP. Raises regex.error if it is no expression."""
    source = _ESCAPE.sub(_translated, source)
    if _SET_OF_SETS.search(source):
        try:
            return regex.compile(f"(?V1){source}").pattern
        except regex.error:  # its inner bracket is never closed, and so stands for itself
            pass
    return regex.compile(source).pattern


def _translated(escape: re.Match[str]) -> str:
    if escape[1] is not None:
        return re.escape(escape[1])
    # Java's punctuation has $ and +, which Unicode's has not.
    return rf"\{escape[2]}{{Posix_Punct}}" if escape[2] else escape[0]
