"""The result of a query or a search."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib import import_module
from io import StringIO
from itertools import chain, islice
from typing import Any, overload

from hdstore.errors import HdstoreError
from hdstore.text.tables import cell_text, write_table

Row = tuple[Any, ...]

_FETCHED_AT_ONCE = 200
_SHOWN = 30


class Rows(Sequence[Row]):
    """Tuples under named columns, all from the state that the store had when they were asked for.

    It is used like a list. A large result is fetched when first needed; `stream` goes through
    it without keeping it.
    """

    def __init__(self, columns: Sequence[str], rows: Iterable[Row], changes: int = 0) -> None:
        self.columns = tuple(columns)
        self.changes = changes  # rows that a writing statement inserted, updated or deleted
        self._unread: Iterator[Row] | None = iter(rows)
        # A small result is thereby read whole, and lets go of its connection.
        self._read = list(islice(self._unread, _FETCHED_AT_ONCE))

    def stream(self) -> Iterator[Row]:
        """The rows, once, in constant memory."""
        rows = chain(self._read, self._rest())
        self._unread = None
        return rows

    def scalar(self) -> Any:
        """The first value of the first row; None if there are no rows."""
        return self._read[0][0] if self._read else None

    def dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self]

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame`."""
        try:
            pandas = import_module("pandas")
        except ImportError:
            raise HdstoreError("to_pandas needs pandas: pip install pandas") from None
        return pandas.DataFrame(self._all(), columns=list(self.columns))

    def _rest(self) -> Iterator[Row]:
        if self._unread is None:
            raise HdstoreError("these rows were streamed and not kept: run the query again")
        return self._unread

    def _all(self) -> list[Row]:
        self._read.extend(self._rest())
        return self._read

    def __len__(self) -> int:
        return len(self._all())

    def __bool__(self) -> bool:
        return bool(self._read)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._all())

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        return self._all()[index]

    def __repr__(self) -> str:
        if not self.columns:
            return f"<Rows: {self.changes} changed>"
        out = StringIO()
        write_table(self.columns, self._read[:_SHOWN], "table", out)
        return out.getvalue().removesuffix("\n") + ("\n…" if len(self._read) > _SHOWN else "")

    def _repr_html_(self) -> str:
        def line(cell: str, values: Sequence[object]) -> str:
            return "".join(f"<{cell}>{escape(cell_text(value))}</{cell}>" for value in values)

        body = "".join(f"<tr>{line('td', row)}</tr>" for row in self._read[:_SHOWN])
        more = f"<p>The first {_SHOWN} rows.</p>" if len(self._read) > _SHOWN else ""
        head = f"<thead><tr>{line('th', self.columns)}</tr></thead>"
        return f"<table>{head}<tbody>{body}</tbody></table>{more}"
