"""What an explanation says, in a terminal and on a page alike. None of it is escaped here."""

from collections.abc import Callable, Sequence
from math import fsum, isclose

from hdstore.explanation import Explanation
from hdstore.explanation.contrasts import Contrast
from hdstore.explanation.terms import Phrase, Term
from hdstore.parser.results import ChartEntry, Factor, ParseResult, log_product
from hdstore.render.text import large_count
from hdstore.trees.drawing.arcs import dependency_arcs

Spelling = Callable[[float], str]  # of a number, from its logarithm

_DECIDING = 3
_TIE = 1e-9
_WORDS_OF_SPAN = 7
_PARTS = {
    "p1": "p1 chooses a phrase's rule",
    "p2": "p2 a dependent's head word",
    "ptop": "ptop the sentence's head word",
}
_DEPENDENCY_PARTS = {
    "p1": "p1 chooses the relations under a word",
    "p2": "p2 the word for each",
    "ptop": "ptop the root word",
}


def words(tokens: Sequence[str], span: tuple[int, int]) -> str:
    within = list(tokens[span[0] : span[1]])
    return " ".join(within if len(within) <= _WORDS_OF_SPAN else [*within[:3], "…", *within[-3:]])


def parses(result: ParseResult) -> str:
    if not result.count:
        return "parses"
    return f"{large_count(result.count)} parse{'s' * (result.count > 1)}"


def first_name(explanation: Explanation) -> str:
    return "this tree" if explanation.second_tree is None else "reading 1"


def reading_title(explanation: Explanation, number: int) -> str:
    result = explanation.result
    is_chosen = result.parses[number - 1].tree == explanation.choice
    if len(result.parses) > 1:
        role = "the parser's choice" if is_chosen else "as given"
        if number == 2 and not is_chosen:
            role = "a likelier tree" if _log_odds(explanation) < -_TIE else "the next best"
        return f"Reading {number}, {role}"
    if is_chosen:
        return "The only parse" if result.count == 1 else "The parser's choice"
    return "The fallback tree" if result.parses[0].logprob is None else "The tree as given"


def _log_odds(explanation: Explanation) -> float:
    return log_product(explanation.only_best) - log_product(explanation.only_second)


def verdict(explanation: Explanation, spell: Spelling, second: int = 2) -> str:
    """`second` is the number of the second reading."""
    log_odds = _log_odds(explanation)
    if abs(log_odds) < _TIE:
        return "The two readings are equally likely."
    winner, loser = (1, second) if log_odds > 0 else (second, 1)
    text = f"Reading {winner} is {spell(abs(log_odds))} times as likely as reading {loser}."
    trees = explanation.tree, explanation.second_tree
    if trees[log_odds > 0] == explanation.choice:
        text += (
            f" The parser still chooses reading {loser}: it looks for the tree whose parts are"
            " most often right over all parses, which need not be the likeliest tree."
        )
    return text


def odds(log_odds: float, spell: Spelling, second: int = 2) -> str:
    if abs(log_odds) < _TIE:
        return "× 1 for either reading"
    return f"× {spell(abs(log_odds))} for reading {1 if log_odds > 0 else second}"


def deciding(explanation: Explanation, full: bool) -> tuple[Sequence[Contrast], float | None]:
    """The few weightiest contrasts, and the log odds of the rest, if there are more."""
    contrasts = [
        one for one in explanation.contrasts if full or not one.subject or abs(one.log_odds) > _TIE
    ]
    if full or len(contrasts) <= _DECIDING + 1:
        return contrasts, None
    return contrasts[:_DECIDING], fsum(one.log_odds for one in contrasts[_DECIDING:])


def weakest_step(term: Term, own: Sequence[Factor]) -> list[Factor]:
    """The least likely of a term's factors that are among `own`, if any is."""
    return sorted((one for one in term.factors if one in own), key=lambda one: one.value)[:1]


def zeros(explanation: Explanation) -> list[tuple[Phrase, Term]]:
    return [
        (phrase, term)
        for phrase in explanation.phrases
        for term in phrase.terms
        if not all(factor.value for factor in term.factors)
    ]


def blame(zeros: int) -> str:
    these = "this factor is" if zeros == 1 else f"these {zeros} factors are"
    return f"The tree has probability 0, because {these} 0:"


def relative_frequency(term: Term) -> str:
    """Such as "8/12", for a term that is no more than its counts."""
    factor = term.factors[0]
    return f"{factor.count:.10g}/{factor.total:.10g}" if _is_unsmoothed(factor) else ""


def _is_unsmoothed(factor: Factor) -> bool:
    if factor.conditions or factor.count is None or not factor.total:
        return False
    return isclose(factor.count / factor.total, factor.value)


def evidence(factor: Factor, is_repeat: bool = False) -> str:
    """The counts at the most specific back-off level that saw a factor's event."""
    given = f", given {'the same' if is_repeat else factor.conditions}" if factor.conditions else ""
    if factor.count and factor.total:
        seen = f"Seen {factor.count:,.10g} of {factor.total:,.10g} times{given}."
        return "" if _is_unsmoothed(factor) else seen
    if not factor.value and (given or factor.count == 0):
        return f"Never seen{given}."
    return given and f"Estimated{given}."


def view(factor: Factor) -> str:
    return factor.read_from or factor.view


def has_detail(explanation: Explanation) -> bool:
    """Whether the factors say more than their terms do."""
    crowded = any(len(phrase.terms) > 1 for phrase in explanation.phrases)
    return any(
        one.step or one.conditions or (crowded and not one.part) for one in explanation.factors
    )


def key(explanation: Explanation) -> str:
    """What the parts are, and where in the store to look."""
    factors = explanation.factors
    tree = explanation.tree
    meanings = _DEPENDENCY_PARTS if tree and dependency_arcs(tree) else _PARTS
    parts = [text for part, text in meanings.items() if any(one.part == part for one in factors)]
    views = sorted({view(factor) for factor in factors})
    source = f"The store has the numbers in {_listed(views)}."
    if any("[" in (factor.step or "") for factor in factors):
        source = f"In their steps, brackets hold the marks that refine a label. {source}"
    return f"{_listed(parts)}. {source}" if parts else source


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def derivation_note(explanation: Explanation) -> str:
    note = f"The leftmost derivation of {first_name(explanation)}"
    if any(factor.part for factor in explanation.factors):
        note += ". A step chooses a rule by p1, and its dependents' head words by p2"
    return f"{note}:"


def chart_note(entries: Sequence[ChartEntry]) -> str:
    note = "A cell has the labels over the words from its row to its column"
    if all(entry.best is None for entry in entries):
        return f"{note}, each with its inside probability."
    return (
        f"{note}, each with the probability and rule of the best way to build it. @2 is a split "
        "after word 2. Where there are other ways, Σ is the sum over all: the inside probability."
    )


def best_way(entry: ChartEntry) -> str:
    """Such as "→ NP VP @2"; nothing for a tag over its word."""
    if entry.rule is None or [type(child) for child in entry.children] == [str]:
        return ""
    splits = f" @{','.join(map(str, entry.splits))}" if entry.splits else ""
    return f"→{entry.rule.removeprefix(f'{entry.label} ->') or ' ε'}{splits}"


def has_other_ways(entry: ChartEntry) -> bool:
    return entry.best is not None and entry.logprob - entry.best > _TIE
