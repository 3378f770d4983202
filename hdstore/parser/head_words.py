"""Which words can head each constituent of a chart, and by which rules."""

from collections.abc import Callable

from hdstore.parser.chart import Chart
from hdstore.parser.rules import Rule
from hdstore.parser.unfolding import check_size

_Entry = tuple[str, int, int]  # label, start, end
_Headed = dict[str, list[tuple[Rule, int]]]


class HeadWords:
    """Works on demand. `p1(rule, word)` is zero if the word cannot head the rule."""

    def __init__(self, chart: Chart, p1: Callable[[Rule, str], float]) -> None:
        self._chart = chart
        self._p1 = p1
        self._known: dict[_Entry, _Headed] = {}
        self._size = 0  # each step here would be at least one edge of the forest

    def of(self, label: str, start: int, end: int) -> _Headed:
        """For each possible head word, the rules that it can head there, with their prefixes."""
        entry = label, start, end
        if entry not in self._known:
            self._work_out(entry)
        return self._known[entry]

    def _work_out(self, top: _Entry) -> None:
        # Down through the head children, noting which rules wait for the words of each.
        waiting: dict[_Entry, list[tuple[_Entry, Rule, int]]] = {}
        arrivals: list[tuple[_Entry, Rule, int, str]] = []
        self._known[top] = {}
        unopened = [top]
        for entry in unopened:  # grows as it is read
            _, start, end = entry
            for rule, prefix in self._chart.rules(*entry):
                if not rule.head_slot:
                    arrivals.append((entry, rule, prefix, "".join(self._chart.words[start:end])))
                    continue
                label = str(rule.rhs[rule.head_slot - 1])
                for span in self._chart.child_spans(prefix, rule.head_slot, start, end):
                    child = label, *span
                    if child not in self._known:
                        self._known[child] = {}
                        unopened.append(child)
                    waiting.setdefault(child, []).append((entry, rule, prefix))
                    arrivals += [(entry, rule, prefix, word) for word in self._known[child]]
                    self._size += 1
            check_size(self._size + len(arrivals))

        # Then each word goes up as far as it can, round unary cycles too.
        tried = set()
        for arrival in arrivals:  # grows as it is read
            entry, rule, prefix, word = arrival
            if arrival in tried or not self._p1(rule, word):
                continue
            tried.add(arrival)
            if word not in self._known[entry]:
                self._known[entry][word] = []
                arrivals += [(*user, word) for user in waiting.get(entry, ())]
                check_size(len(arrivals))
            self._known[entry][word].append((rule, prefix))
