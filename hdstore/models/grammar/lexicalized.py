"""The unsmoothed `headdep` and `headhead` models as grammars whose labels carry head words.

`VP<asked>` is a VP headed by "asked". `NP^asked` is an NP that depends on "asked": its rules choose
its own head word, and add no bracket to a tree. So the grammar has a rule for each row of the
views, where one for each combination of dependents would be exponentially many.
"""

from collections import defaultdict
from functools import cache

from hdstore.errors import InputError
from hdstore.grammars.grammar import Grammar, Names, Production, head_word, plain
from hdstore.grammars.shapes import HOLE, bracket
from hdstore.models.exact.views import Views
from hdstore.models.grammar.treebank import children_of, require_counts
from hdstore.parser.rules import Symbol, Word
from hdstore.store.sqlite.connections import AnyConnection
from hdstore.trees.tree import ROOT

# For each model, the view of its dependents, and what they are conditioned on.
_DEPENDENTS = {
    "headdep": ("p2", ["rule", "head_slot", "slot", "head"]),
    "headhead": ("child_heads", ["label", "head"]),
}


def lexicalized_grammar(connection: AnyConnection, model: str) -> Grammar:
    if model not in _DEPENDENTS:
        raise InputError(f"{model!r} cannot be a grammar; choose pcfg, headdep or headhead")
    views = Views(connection)
    tops = sorted(views.select("ptop", ["head", "p"]))
    require_counts(tops)
    view, conditions = _DEPENDENTS[model]
    dependents: defaultdict[tuple[object, ...], dict[str, float]] = defaultdict(dict)
    for *given, dependent, p in sorted(views.select(view, [*conditions, "dependent", "p"])):
        dependents[tuple(given)][dependent] = p

    names = Names([ROOT])
    choices: list[Production] = []

    @cache
    def headed(label: str, word: str) -> str:
        return names.fresh(f"{label}<{plain(word)}>")

    @cache
    def dependent_label(label: str, head: str, context: tuple[object, ...]) -> str:
        options = [(headed(label, word), p) for word, p in dependents[context].items()]
        # A certain choice needs no rule, unless it would then pass for the head child.
        certain = [p for _, p in options] == [1]
        if certain and head_word(options[0][0]) != head_word(f"<{plain(head)}>"):
            return options[0][0]
        name = names.fresh(f"{label}^{plain(head)}")
        choices.extend(Production(name, (each,), p, (HOLE,)) for each, p in options)
        return name

    productions = [Production(ROOT, (headed(ROOT, head),), p, (HOLE,)) for head, p in tops]
    rows = views.select("p1", ["label", "head", "rule", "head_slot", "p"])
    for label, head, rule, head_slot, p in sorted(rows, key=lambda row: (row[0] != ROOT, row)):
        rhs: list[Symbol] = [Word(head)] if head and not head_slot else []
        for slot, child in enumerate(children_of(rule) if head_slot else [], 1):
            context = (rule, head_slot, slot, head) if model == "headdep" else (child, head)
            if slot != head_slot:
                rhs.append(dependent_label(child, head, context))
                continue
            rhs.append(headed(child, head))
            if model == "headhead":  # which generates the head child's word again
                p *= dependents[context].get(head, 0.0)
        productions.append(Production(headed(label, head), tuple(rhs), p, bracket(label, len(rhs))))
    return Grammar(ROOT, (*productions, *choices))
