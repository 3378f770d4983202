"""What a format provides.

Reading has two steps. `find` cuts a file into the text of each tree, which the store keeps as the
tree's original. `parse` reads one original with no other knowledge of the file, so that everything
can be derived from the store again.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from hdstore.trees.annotation import Sentence
from hdstore.trees.heads import HeadFinder


class Found(NamedTuple):
    """One tree's text or, with a problem, text that cannot be read."""

    line: int  # where it starts
    original: str = ""
    name: str | None = None  # an id that stands outside the original
    problem: str | None = None
    last_line: int | None = None  # given with errors that have no line of their own


class Options(NamedTuple):
    heads: HeadFinder  # for lifting a discontinuous phrase that has no marked head
    empties: bool = False  # whether a label over nothing is an empty constituent


class Format(NamedTuple):
    name: str  # for `load --format`, and kept in the store
    recognizes: Callable[[str], bool]  # given a whole file
    find: Callable[[str], Iterator[Found]]
    # None if no word is left. The line of an InputError counts from 1 at the original's start.
    parse: Callable[[str, Options], Sentence | None]
    in_brackets: bool = False  # whether its originals are Penn brackets
    dependencies: bool = False  # whether its trees are dependency trees
    to_penn: Callable[[str], str] | None = None  # for other originals, if they have traces to show
    mend: Callable[[str], str] | None = None  # a form to try, and to store, if `parse` refuses one
