"""What each Semgrex relation means, as SQL over two rows of the `token` table."""

from hdstore.search.relations import SAME, Place, Relation

_ANY_DEPTH = 10**6


def _relation(*tests: str) -> Relation:
    def holds(a: Place, b: Place) -> list[str]:
        return [test.format(a=a, b=b) for test in ("{b}.tree_id = {a}.tree_id", *tests)]

    return Relation(holds)


def dominates(least: int = 1, most: int | None = None) -> Relation:
    """`b` is so many arcs below `a`. Arcs may cross, so it takes a walk up from `b` to tell."""
    return _relation(
        "{a}.position IN (\n"
        "  WITH RECURSIVE above (position, depth) AS (\n"
        "    SELECT {b}.position, 0\n"
        "    UNION ALL SELECT step.head_position, depth + 1 FROM above CROSS JOIN token AS step\n"
        "      WHERE step.tree_id = {b}.tree_id AND step.position = above.position\n"
        "  )\n"
        f"  SELECT position FROM above WHERE depth BETWEEN {least} AND "
        f"{_ANY_DEPTH if most is None else most}\n)"
    )


_GOVERNS = "{b}.head_position = {a}.position"
_SISTERS = "{b}.head_position = {a}.head_position AND {a}.head_position > 0"
_BEFORE, _AFTER = "{b}.position > {a}.position", "{b}.position < {a}.position"
_JUST_BEFORE = "{b}.position = {a}.position + 1 AND {a}.position = {b}.position - 1"

IN_SAME_TREE = _relation()
# In these `b` is the dependent. The spelling with < is the inverse, with + and - exchanged.
DOWNWARD = {
    ">": _relation(_GOVERNS),
    ">++": _relation(_GOVERNS, _BEFORE),
    ">--": _relation(_GOVERNS, _AFTER),
}
UPWARD = {
    "<": DOWNWARD[">"].inverse(),
    "<++": DOWNWARD[">--"].inverse(),
    "<--": DOWNWARD[">++"].inverse(),
}
UNLABELLED = {
    "==": SAME,
    ".": _relation(_JUST_BEFORE),
    "-": _relation(_JUST_BEFORE).inverse(),
    "..": _relation(_BEFORE),
    "--": _relation(_AFTER),
    "$+": _relation(_SISTERS, _JUST_BEFORE),
    "$-": _relation(_SISTERS, _JUST_BEFORE).inverse(),
    "$++": _relation(_SISTERS, _BEFORE),
    "$--": _relation(_SISTERS, _AFTER),
}
