"""The CKY triangle on a page. Pointing at an entry lights up the entries that made it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from hdstore.parser.results import ChartEntry, Constituent
from hdstore.render import wording
from hdstore.render.page_tables import number
from hdstore.trees.drawing.markup import escaped

_LABELS_IN_CELL = 4


class ChartTable:
    """Row `start`, column `end`. The labels in `used` come first. Its ids all begin with `name`."""

    def __init__(
        self,
        entries: Sequence[ChartEntry],
        tokens: Sequence[str],
        used: Collection[Constituent],
        name: str,
        full: bool = False,
    ) -> None:
        self._tokens, self._used, self._name = tokens, set(used), name
        self._entries = sorted(
            (entry for entry in entries if entry.start < entry.end),
            key=lambda one: (
                one.constituent not in self._used,
                -one.posterior,
                -one.logprob,
                one.label,
            ),
        )
        self._ids = {one.constituent: f"{name}-{at}" for at, one in enumerate(self._entries)}
        self._shown = len(entries) if full else _LABELS_IN_CELL
        self._cells: defaultdict[tuple[int, int], list[ChartEntry]] = defaultdict(list)
        for entry in self._entries:
            self._cells[entry.start, entry.end].append(entry)

    def html(self) -> str:
        has_splits = any(entry.splits for entry in self._entries)
        heading = "".join(
            "<th>" + f'<span class="note">{at}</span> ' * has_splits + f"{escaped(token)}</th>"
            for at, token in enumerate(self._tokens, 1)
        )
        rows = []
        for start, token in enumerate(self._tokens):
            gap = f'<td class="void" colspan="{start}"></td>' if start else ""
            row = "".join(self._cell(start, end + 1) for end in range(start, len(self._tokens)))
            rows.append(
                f'<tr id="{self._name}-row{start}"><th>{escaped(token)}</th>{gap}{row}</tr>\n'
            )
        return (
            '<div class="scrolls"><table class="chart">'
            f"<thead><tr><th></th>{heading}</tr></thead>\n"
            f"<tbody>{''.join(rows)}</tbody></table></div>"
        )

    def style(self) -> str:
        """The page runs no script, so each entry has a rule of its own."""
        rules = (", ".join(self._selectors(entry)) for entry in self._entries)
        return "".join(f"{rule} {{ background: var(--lit); }}\n" for rule in rules if rule)

    def _selectors(self, entry: ChartEntry) -> Iterator[str]:
        """A child is in the entry's row or a later one. Saying so spares the browser a search."""
        row = f"#{self._name}-row{entry.start}:has(#{self._ids[entry.constituent]}:hover)"
        for child in entry.children:
            if isinstance(child, Constituent) and child in self._ids:
                within = row if child.start == entry.start else f"{row} ~ *"
                yield f"{within} #{self._ids[child]}"
                folded = self._cells[child.start, child.end][self._shown :]
                if any(one.label == child.label for one in folded):
                    yield f"{within} #{self._name}-more{child.start}-{child.end}"

    def _cell(self, start: int, end: int) -> str:
        entries = self._cells[start, end]
        lines = list(map(self._entry, entries))
        shown, folded = "".join(lines[: self._shown]), lines[self._shown :]
        if folded:
            summary = f'<summary id="{self._name}-more{start}-{end}">{len(folded)} more</summary>'
            shown += f"<details>{summary}{''.join(folded)}</details>"
        is_used = any(entry.constituent in self._used for entry in entries)
        return f'<td class="filled">{shown}</td>' if is_used else f"<td>{shown}</td>"

    def _entry(self, entry: ChartEntry) -> str:
        kind = "entry used" if entry.constituent in self._used else "entry"
        score = entry.logprob if entry.best is None else entry.best
        below = [escaped(wording.best_way(entry))]
        below += [f"Σ {number(entry.logprob)}"] * wording.has_other_ways(entry)
        return (
            f'<div class="{kind}" id="{self._ids[entry.constituent]}" '
            f'title="P(label here | sentence) = {entry.posterior:.3g}">'
            f"<b>{escaped(entry.label)}</b> <span>{number(score)}</span>"
            f"{''.join(f' <small>{line}</small>' for line in below if line)}</div>"
        )
