"""Chooses where a search starts: at its first node, or at a rarer one that leads back to it.

In `NP << (NN < gene)`, it is far quicker to find each `gene` and climb than to look under every
NP. The climb only narrows the candidates, and the whole pattern is then tried on each.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from hdstore.search.compiler import Compiler, Select, enclosed
from hdstore.search.pattern import Has, IsRoot, Link, Node, allows_word
from hdstore.search.relations import SAME, Place
from hdstore.search.tables import Tables

_SAMPLED_TREES = 200
_INDEX_PAYS_BELOW = 1 / 10  # of all rows; reading the next row is that much cheaper than a look-up
_STEP_COST = 2  # of climbing from one row, where trying the pattern on a candidate costs 1


class Start(NamedTuple):
    steps: list[str]  # common table expressions
    test: str | None  # on the first node
    is_indexed: bool


def choose_start(tables: Tables, first: Node, alias: str) -> Start:
    ids = [tree for (tree,) in tables.store.execute("SELECT id FROM tree INDEXED BY tree_by_file")]
    sample = str(ids[:: len(ids) // _SAMPLED_TREES + 1])

    def frequency(node: Node) -> int:
        select = Select()
        select.join(f"json_each('{sample}') AS sample")
        place = _add_alone(Compiler(tables), select, node)
        select.tests.append(tables.in_tree(place, "sample.value"))
        select.tests.append(tables.by_index(place.alias, node) or "1")
        return int(tables.store.execute(select.sql(f"count(DISTINCT {place}.id)")).fetchone()[0])

    def cost(path: tuple[Link, ...]) -> float:
        # A half keeps a node that the sample missed from seeming free, however far away it is.
        return (frequency(path[-1].target if path else first) + 0.5) * (_STEP_COST * len(path) or 1)

    path = min(_paths(first), key=cost)
    nodes = [first, *(link.target for link in path)]
    is_indexed = bool(tables.by_index(alias, nodes[-1])) and (
        frequency(nodes[-1]) <= _INDEX_PAYS_BELOW * frequency(Node())
    )
    if not path:
        return Start([], tables.by_index(alias, first) if is_indexed else None, is_indexed)
    compiler, steps = Compiler(tables), list[str]()
    for number in reversed(range(len(path))):
        select = Select()
        below = _add_alone(compiler, select, nodes[number + 1])
        if steps:
            select.tests.append(f"{below}.id IN step_{len(steps)}")
        elif is_indexed:
            use_index(select)
            select.tests.append(tables.by_index(below.alias, nodes[-1]) or "1")
        alone = _alone(nodes[number])
        back = path[number].relation.inverse()
        if back is not SAME and not allows_word(nodes[number].conditions):
            back = replace(back, b_may_be_word=False)
        above = compiler.add_link(select, below, Link(back, alone))
        compiler.add_conditions(select, above, alone.conditions)
        steps.append(f"step_{len(steps) + 1} AS {enclosed(select.sql(f'{above}.id'))}")
    return Start(steps, f"{alias}.id IN step_{len(steps)}", is_indexed=False)


def use_index(select: Select) -> None:
    select.joins[0] = select.joins[0].removesuffix(" NOT INDEXED")


def _paths(node: Node) -> Iterator[tuple[Link, ...]]:
    """To itself, and to each node that every match has: one under no negation or alternative."""
    yield ()
    for link in node.conditions:
        if isinstance(link, Link) and link.target.description is not None:
            yield from ((link, *rest) for rest in _paths(link.target))


def _alone(node: Node) -> Node:
    """Without its relations to other nodes."""
    own = tuple(one for one in node.conditions if isinstance(one, Has | IsRoot))
    return replace(node, name=None, conditions=own)


def _add_alone(compiler: Compiler, select: Select, node: Node) -> Place:
    place = compiler.add_node(select, node)
    compiler.add_conditions(select, place, _alone(node).conditions)
    return place
