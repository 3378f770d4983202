"""Writes a grammar as a DCG that SWI-Prolog runs and `read_dcg` reads back."""

from collections.abc import Iterator, Sequence

from hdstore.errors import InputError
from hdstore.grammars.analysis import has_cycle, trimmed
from hdstore.grammars.brackets import gives_one_tree
from hdstore.grammars.grammar import Grammar, Production
from hdstore.grammars.notations import spelling
from hdstore.grammars.shapes import CLOSE, HOLE, Shape, bracket
from hdstore.parser.rules import Word
from hdstore.trees.writing import prolog_atom

# Names must not be taken for control constructs, nor for call/4 or open/4, which are built in.
_NAME_ESCAPES = spelling.escaper(r"[^\w<>^$-]|^\W|^(?=call$|open$|is$).")
_OPERATORS = "table dynamic discontiguous initialization multifile public volatile tnot mod rem"


def write_dcg(grammar: Grammar) -> Iterator[str]:
    """Each nonterminal has two arguments: its tree, in list notation, and its probability."""
    grammar = trimmed(grammar)
    if not grammar.productions:
        raise InputError(f"{grammar.start} derives no tree; `hdstore grammar check` says why")
    if has_cycle(grammar):
        raise InputError(
            "a cycle of rules gives some sentences parses without end, so Prolog would never "
            "stop; export with --format pcfg, or remove the cycle with `hdstore grammar cnf`"
        )
    labels = [grammar.start, *(label for label in grammar.by_lhs if label != grammar.start)]
    # A rule that leaves a row of trees to its parent has no one tree to pass up.
    keep_shapes = all(gives_one_tree(grammar, label) for label in labels)
    yield f"% ?- phrase({_name(grammar.start)}(Tree, P), Words)."
    yield ":- encoding(utf8)."
    for label in labels:
        name = _name(label)
        yield ""
        yield f":- table {f'({name})' if name in _OPERATORS.split() else name}//2."
        for production in grammar.by_lhs[label]:
            own = bracket(label, len(production.rhs))
            yield _clause(production, production.tree_shape if keep_shapes else own)


def _name(label: str) -> str:
    return prolog_atom(spelling.escape(label, _NAME_ESCAPES))


def _clause(production: Production, shape: Shape) -> str:
    body, trees, factors = [], [], [repr(production.p)]
    for slot, symbol in enumerate(production.rhs, 1):
        if isinstance(symbol, Word):
            trees.append(prolog_atom(symbol.text))
            body.append(f"[{trees[-1]}]")
        else:
            trees.append(f"T{slot}")
            factors.append(f"P{slot}")
            body.append(f"{_name(symbol)}(T{slot}, P{slot})")
    head = f"{_name(production.lhs)}({_tree_term(shape, trees)}, P)"
    return f"{head} --> {', '.join(body or ['[]'])}, {{P is {' * '.join(factors)}}}."


def _tree_term(shape: Shape, children: Sequence[str]) -> str:
    remaining = iter(children)
    open_brackets: list[tuple[str, list[str]]] = [("", [])]
    for token in shape:
        if token == HOLE:
            open_brackets[-1][1].append(next(remaining))
        elif token == CLOSE:
            label, inside = open_brackets.pop()
            open_brackets[-1][1].append(f"[{prolog_atom(label)},[{','.join(inside) or 0}]]")
        else:
            open_brackets.append((token[1:], []))
    return open_brackets[0][1][0]
