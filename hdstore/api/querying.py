"""Ad hoc SQL and saved queries."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from hdstore.api.base import OpenStore

if TYPE_CHECKING:
    from hdstore.store.querying.rows import Rows


class Querying(OpenStore):
    def sql(
        self,
        statement: str,
        parameters: Sequence[object] | Mapping[str, object] = (),
        *,
        write: bool = False,
    ) -> Rows:
        """Runs SQL, which can change nothing without `write`."""
        from hdstore.store.querying.sql import run_sql

        return run_sql(self.database, statement, parameters, write)

    def query(self, name: str, /, **arguments: object) -> Rows:
        """Runs a saved query."""
        from hdstore.store.querying.reports import run_report

        return run_report(self.database, name, arguments)
