"""What each Semgrex relation means, as SQL over two rows of the `token` table."""

from dataclasses import replace

from hdstore.search.relations import SAME, Place, Relation


def _relation(*tests: str) -> Relation:
    def holds(a: Place, b: Place) -> list[str]:
        return [test.format(a=a, b=b) for test in ("{b}.tree_id = {a}.tree_id", *tests)]

    return Relation(holds)


def dominates(least: int = 1, most: int | None = None) -> Relation:
    """`b` is so many arcs below `a`. Arcs may cross, so it takes a walk along them to tell."""

    def reached(found: Place, given: Place, step_from: str, step_to: str) -> list[str]:
        depths = f"depth >= {least}" if most is None else f"depth BETWEEN {least} AND {most}"
        return [
            f"{found}.position IN (\n"
            f"  WITH RECURSIVE reached (position, depth) AS (\n"
            f"    SELECT {given}.position, 0\n"
            f"    UNION ALL SELECT step.{step_to}, depth + 1\n"
            f"      FROM reached CROSS JOIN token AS step\n"
            f"      WHERE step.tree_id = {given}.tree_id AND step.{step_from} = reached.position\n"
            f"  )\n"
            f"  SELECT position FROM reached WHERE {depths}\n)"
        ]

    return replace(
        _relation(),
        finds_a=lambda a, b: reached(a, b, "position", "head_position"),
        finds_b=lambda a, b: reached(b, a, "head_position", "position"),
    )


_GOVERNS = "{b}.head_position = {a}.position"
_SISTERS = "{b}.head_position = {a}.head_position AND {a}.head_position > 0"
_BEFORE, _AFTER = "{b}.position > {a}.position", "{b}.position < {a}.position"
_JUST_BEFORE = "{b}.position = {a}.position + 1 AND {a}.position = {b}.position - 1"

IN_SAME_TREE = _relation()
# Each of these two kinds may have a label. ++ puts `b` to the right of `a`, and -- to the left.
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
