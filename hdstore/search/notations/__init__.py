"""Reads patterns: Tregex for phrase-structure trees, and Semgrex for dependency trees."""

from hdstore.search.notations.semgrex import SemgrexReader, is_semgrex
from hdstore.search.notations.tregex import TregexReader
from hdstore.search.pattern import Pattern


def read_pattern(text: str, original: bool = False) -> Pattern:
    """Raises InputError, with a caret under the place, for anything that it cannot read."""
    return (SemgrexReader(text) if is_semgrex(text) else TregexReader(text, original)).read()
