"""Spells a grammar's shapes out as rules, so that each label adds one bracket to a tree or none."""

from hdstore.grammars.grammar import Grammar, Names, Production
from hdstore.grammars.shapes import CLOSE, HOLE, bracket, is_one_piece
from hdstore.parser.rules import Symbol

# The label that a symbol has in trees, where it is not its own; None for no bracket.
Shown = dict[str, str | None]


def spell_out(grammar: Grammar) -> tuple[Grammar, Shown]:
    """A grammar with no shapes, whose derivations match those of `grammar` one to one."""
    shown: Shown = {}
    productions: list[Production] = []
    inner: dict[tuple[str, tuple[Symbol, ...]], str] = {}
    names = Names(grammar.labels)

    def inner_symbol(label: str, children: tuple[Symbol, ...]) -> str:
        if (label, children) not in inner:
            symbol = inner[label, children] = names.fresh(label)
            shown[symbol] = label
            productions.append(Production(symbol, children, 1.0))
        return inner[label, children]

    for lhs, group in grammar.by_lhs.items():
        if all(production.shape is None for production in group):
            productions += group
            continue
        opening = "".join(group[0].tree_shape[:1])
        label = opening[1:] if opening.startswith("(") else None
        if all(each.tree_shape == bracket(label, len(each.rhs)) for each in group):
            shown[lhs] = label
            productions += [production._replace(shape=None) for production in group]
            continue
        shown[lhs] = None
        for production in group:
            children = iter(production.rhs)
            open_brackets: list[tuple[str, list[Symbol]]] = [(lhs, [])]
            for token in production.tree_shape:
                if token == HOLE:
                    open_brackets[-1][1].append(next(children))
                elif token == CLOSE:
                    label, inside = open_brackets.pop()
                    open_brackets[-1][1].append(inner_symbol(label, tuple(inside)))
                else:
                    open_brackets.append((token[1:], []))
            productions.append(Production(lhs, tuple(open_brackets[0][1]), production.p))
    return Grammar(grammar.start, tuple(productions)), shown


def gives_one_tree(grammar: Grammar, label: str) -> bool:
    """Whether all that the label derives is a single tree, and never a word or a row of trees."""
    pending, seen = [label], {label}
    while pending:
        for production in grammar.by_lhs.get(pending.pop(), []):
            if not is_one_piece(production.tree_shape):
                return False
            if production.shape == (HOLE,):
                child = production.rhs[0]
                if not isinstance(child, str):
                    return False
                if child not in seen:
                    seen.add(child)
                    pending.append(child)
    return True
