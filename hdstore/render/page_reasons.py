"""The sections of a page that explain a parse: what decides, the factors, and the derivation."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf

from hdstore.explanation import Explanation
from hdstore.explanation.terms import Phrase, Term
from hdstore.parser.results import log_product
from hdstore.render import wording
from hdstore.render.page_tables import number, term_row
from hdstore.render.text import equals
from hdstore.store.querying.examples import ExampleFinder
from hdstore.trees.drawing.markup import escaped


def section(heading: str, note: str, content: str) -> str:
    return f'<section><h2>{heading}</h2>\n<p class="note">{note}</p>\n{content}</section>'


def reasons(
    explanation: Explanation,
    examples: ExampleFinder | None,
    full: bool = False,
    derivation: bool = False,
    second: int = 2,
) -> Iterator[str]:
    """`second` is the number that the page gives to the second reading."""
    if explanation.tree is None or explanation.result.parses[0].logprob is None:
        return

    def rows(terms: Iterable[Term]) -> str:
        return "".join(term_row(term, examples, full or term.logprob == -inf) for term in terms)

    def group(phrase: Phrase, terms: Iterable[Term]) -> str:
        words = escaped(wording.words(explanation.result.tokens, phrase.span))
        title = f'<b>{escaped(phrase.name)}</b> <span dir="auto">{words}</span>'
        return f'<tbody><tr><th colspan="4">{title}</th></tr>\n{rows(terms)}</tbody>'

    if zeros := wording.zeros(explanation):
        table = _table("".join(group(phrase, [term]) for phrase, term in zeros))
        yield section("What is to blame", wording.blame(len(zeros)), _card(table))
    elif explanation.second_tree is not None:
        shown, rest = wording.deciding(explanation, full)
        cards = []
        for contrast in shown:
            sides = "".join(
                f'<div><p class="note">In reading {rank}{"" if terms else ": nothing"}</p>'
                f"{_table(rows(terms))}</div>"
                for rank, terms in ((1, contrast.first), (second, contrast.second))
            )
            odds = wording.odds(contrast.log_odds, number, second)
            title = f"<h3>{odds}: {escaped(contrast.subject)}</h3>" if contrast.subject else ""
            cards.append(_card(f'{title}<div class="side-by-side">{sides}</div>'))
        if rest is not None:
            odds = wording.odds(rest, number, second)
            cards.append(f'<p class="note">{odds}: all other differences together.</p>')
        verdict = wording.verdict(explanation, number, second)
        yield section("What decides between them", verdict, "".join(cards))

    body = "".join(group(phrase, phrase.terms) for phrase in explanation.phrases if phrase.terms)
    product = number(log_product(explanation.factors)) + equals(explanation.fraction)
    foot = f'<td colspan="2">Product</td><td colspan="2" class="figure">{product}</td>'
    note = escaped(wording.key(explanation))
    if "<details" in body:
        note += " Open a factor to see its counts, and sentences from the store."
    heading = f"The factors of {wording.first_name(explanation)}, phrase by phrase"
    yield section(heading, note, _card(_table(f"{body}<tfoot><tr>{foot}</tr></tfoot>")))
    if derivation:
        yield section(
            "The derivation", wording.derivation_note(explanation), _card(_derivation(explanation))
        )


def _derivation(explanation: Explanation) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        kinds = "rule", "figure", "figure", "form"
        pairs = zip(kinds, cells, strict=True)
        return (
            "<tr>" + "".join(f'<{tag} class="{k}">{cell}</{tag}>' for k, cell in pairs) + "</tr>\n"
        )

    rows = [row("th", ["Rule", "p", "Product", "Giving"])]
    for step in explanation.derivation:
        rule = f"<code>{escaped(step.rule)}</code>" if step.rule else "(start)"
        product = number(step.running_logprob) + equals(step.running_fraction)
        rows.append(row("td", [rule, number(step.logprob), product, escaped(" ".join(step.form))]))
    return _table("".join(rows))


def _table(rows: str) -> str:
    return f'<div class="scrolls"><table class="factors">{rows}</table></div>'


def _card(content: str) -> str:
    return f'<div class="card">{content}</div>'
