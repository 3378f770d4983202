"""Downloading a public treebank into a store."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from hdstore.api.base import PathLike
from hdstore.api.treebanks import Treebanks

if TYPE_CHECKING:
    from hdstore.store.loading.treebanks import LoadSummary


class Fetched(NamedTuple):
    """Whose treebank it is, on what terms, and what the load of each part did."""

    credit: str
    licence: str
    loads: list[LoadSummary]


class Fetching(Treebanks):
    def fetch(self, name: str) -> Fetched:
        """Downloads a public treebank and loads it, all or nothing.

        Its training part is counted as NAME. The others are held out as NAME-dev and NAME-test.
        """
        from hdstore.store.fetching.cache import cached_treebank

        with self.database.attempting(undoes_its_writes=True):
            parts, credit, licence = cached_treebank(name, self.reporter)
            return Fetched(credit, licence, self._load_parts(name, parts))

    def _load_parts(self, name: str, parts: Mapping[str, Iterable[PathLike]]) -> list[LoadSummary]:
        counted, *held_out = (part for part in ("train", "dev", "test") if part in parts)
        if counted != "train":
            self.reporter.notice(f"{name} has no training part, so its {counted} part is counted.")
        before = {treebank.name for treebank in self.treebanks()}
        loads: list[LoadSummary] = []
        try:
            loads.append(self.load(parts[counted], name=name))
            for part in held_out:
                loads.append(self.load(parts[part], name=f"{name}-{part}", held_out=True))
        except BaseException:
            for load in loads:
                if load.trees and load.treebank not in before:
                    self.unload(load.treebank)
            raise
        return loads
