"""The CKY triangle in a terminal. A cell spans the words from its row to its column."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hdstore.parser.results import ChartEntry
from hdstore.render import wording
from hdstore.render.text import clip, pad, probability, wrap
from hdstore.text.tables import display_width

_LABELS_IN_A_CELL = 8
_LONGEST_WORD = 12

_Cells = dict[tuple[int, int], list[str]]  # by first and last word


def draw_chart(
    entries: Sequence[ChartEntry], tokens: Sequence[str], width: int = 80, full: bool = False
) -> str:
    """The triangle, cut into strips of columns if it is too wide. `full` leaves no label out."""
    words = [clip(token, _LONGEST_WORD) for token in tokens]
    has_splits = any(entry.splits for entry in entries)
    headings = [f"{at} {word}" if has_splits else word for at, word in enumerate(words, 1)]
    table = _fill(entries, len(entries) if full else _LABELS_IN_A_CELL)
    widths = [display_width(heading) for heading in headings]
    for (_, last), lines in table.items():
        widths[last] = max(widths[last], *map(display_width, lines))
    room = width - max(map(display_width, words)) - 2
    blocks = [
        "\n".join(_strip(table, words, headings, widths, strip)) for strip in _strips(widths, room)
    ]
    if empty := {
        " ".join(map(str.strip, _entry(entry))): None
        for entry in entries
        if entry.start == entry.end
    }:
        blocks.append("\n".join(wrap(f"Over no words: {', '.join(empty)}", width)))
    return "\n\n".join(blocks)


def _entry(entry: ChartEntry) -> list[str]:
    score = entry.logprob if entry.best is None else entry.best
    lines = [f"{clip(entry.label, 2 * _LONGEST_WORD)} {probability(score)}"]
    if way := wording.best_way(entry):
        lines += [f" {line}" for line in wrap(way, 2 * _LONGEST_WORD, hanging=2)]
    if wording.has_other_ways(entry):
        lines.append(f" Σ {probability(entry.logprob)}")
    return lines


def _fill(entries: Sequence[ChartEntry], most: int) -> _Cells:
    cells = defaultdict(list)
    for entry in sorted(
        entries, key=lambda one: (-round(one.posterior, 9), -one.logprob, one.label)
    ):
        if entry.end > entry.start:
            cells[entry.start, entry.end - 1].append(_entry(entry))
    for labels in cells.values():
        if len(labels) > most:
            labels[most - 1 :] = [[f"+{len(labels) - most + 1} more"]]
    return {cell: [line for lines in labels for line in lines] for cell, labels in cells.items()}


def _strips(widths: list[int], room: int) -> Iterator[range]:
    first = 0
    for column in range(1, len(widths)):
        if sum(width + 1 for width in widths[first : column + 1]) > room:
            yield range(first, column)
            first = column
    yield range(first, len(widths))


def _strip(
    table: _Cells, words: list[str], headings: list[str], widths: list[int], strip: range
) -> Iterator[str]:
    rows = [
        row
        for row in range(strip.stop)
        if row in strip or any((row, column) in table for column in strip)
    ]
    margin = max(display_width(words[row]) for row in rows) + 1

    def line(row: int, title: str, edges: str, texts: dict[int, str]) -> str:
        """The part of a row that is on or above the diagonal."""
        left, between, right = tuple(edges)
        skipped = sum(widths[column] + 1 for column in strip if column < row)
        shown = (pad(texts[column], widths[column]) for column in strip if column >= row)
        return pad(title, margin + skipped) + left + between.join(shown) + right

    rules = {column: "─" * widths[column] for column in strip}
    yield line(0, "", "   ", {column: headings[column] for column in strip}).rstrip(" ")
    yield line(0, "", "┌┬┐", rules)
    for row in rows:
        contents = {column: table.get((row, column), []) for column in strip}
        for index in range(max(1, *map(len, contents.values()))):
            texts = {
                column: "".join(lines[index : index + 1]) for column, lines in contents.items()
            }
            yield line(row, "" if index else words[row], "│││", texts)
        edges = "└┴┘" if row == rows[-1] else "└┼┤" if row in strip else "├┼┤"
        yield line(row, "", edges, rules)
