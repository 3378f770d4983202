"""Regular expressions in SQL, which SQLite leaves to the application."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from hdstore.errors import InputError

FUNCTION_FAILED = "user-defined function raised exception"


@contextmanager
def regex_functions(connection: sqlite3.Connection) -> Iterator[None]:
    """Defines REGEXP and `regexp_group(pattern, text, group)`, and tells why either fails.

    The driver hides what a function raises, so a bad pattern would look just like Ctrl-C.
    """
    answers, problem = 0, ""

    @lru_cache(maxsize=0)  # keeps nothing, but counts each call before Ctrl-C can end it
    def search(pattern: str | None, text: object, *group: int | str) -> bool | str | None:
        nonlocal answers, problem
        answer = None
        if pattern is not None and text is not None:
            try:
                found = _searcher(pattern)(str(text))
                answer = found and found.group(*group) if group else found is not None
            except Exception as error:
                problem = f"bad regular expression {pattern!r}: {error}"
                raise
        answers += 1
        return answer

    connection.create_function("regexp", 2, search, deterministic=True)
    connection.create_function("regexp_group", 3, search, deterministic=True)
    try:
        yield
    except sqlite3.OperationalError as error:
        if str(error) != FUNCTION_FAILED:
            raise
        if search.cache_info().misses == answers:  # so the driver could not make the call
            problem = "REGEXP was given text that is not UTF-8; hex() shows its bytes"
        raise (InputError(problem) if problem else KeyboardInterrupt()) from None


@lru_cache(maxsize=256)
def _searcher(pattern: str) -> Callable[[str], Any]:
    import regex  # reads all that `re` does, and Unicode's classes, such as \p{Lu}

    search: Callable[[str], Any] = regex.compile(pattern).search
    return search
