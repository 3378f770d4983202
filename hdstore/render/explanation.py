"""An explanation for a terminal."""

from collections.abc import Iterator, Sequence

from hdstore.explanation import Explanation
from hdstore.explanation.terms import Term
from hdstore.parser.results import Factor, Parse, log_product
from hdstore.render import wording
from hdstore.render.chart import draw_chart
from hdstore.render.differences import differences
from hdstore.render.drawing import draw_tree
from hdstore.render.results import trouble
from hdstore.render.text import columns, equals, fraction_text, probability, wrap
from hdstore.trees.heads import HeadFinder

_TERMS_OF_A_SIDE = 6
_TERMS_OF_A_PHRASE = 4  # of a model without parts; more are given as one product
_ZEROS_NAMED = 5
_P = 10  # columns for a probability


def explanation_text(
    explanation: Explanation,
    finder: HeadFinder | None,
    width: int = 80,
    full: bool = False,
    derivation: bool = False,
) -> str:
    """`full` lists every factor and chart entry."""
    text = _Text(explanation, width, full)
    sections = [*text.readings(finder)]
    if explanation.tree is not None and explanation.result.parses[0].logprob is not None:
        sections += text.zeros() if wording.zeros(explanation) else text.deciding()
        sections += text.phrases()
        sections += text.derivation() if derivation else ()
    sections += text.chart() if explanation.chart else ()
    return "\n\n".join(sections) + "\n"


class _Text:
    def __init__(self, explanation: Explanation, width: int, full: bool) -> None:
        self._explanation, self._width, self._full = explanation, width, full
        self._tokens = explanation.result.tokens
        self._last_conditions: str | None = None
        terms = (term for phrase in explanation.phrases for term in phrase.terms)
        self._counts_width = max((len(wording.relative_frequency(t)) for t in terms), default=0)

    def _prose(self, text: str, opening: str = "", hanging: int = 0) -> str:
        """Wrapped, and indented as far as `opening` reaches."""
        lines = wrap(text, self._width - len(opening), hanging)
        return opening + f"\n{' ' * len(opening)}".join(lines)

    def readings(self, finder: HeadFinder | None) -> Iterator[str]:
        explanation, result = self._explanation, self._explanation.result
        fractions = explanation.fraction, explanation.second_fraction
        for number, (parse, fraction) in enumerate(zip(result.parses, fractions, strict=False), 1):
            yield self._prose(wording.reading_title(explanation, number) + ":")
            rival = result.parses[number % len(result.parses)].tree
            yield draw_tree(parse.tree, self._width, finder, differences(parse.tree, rival, finder))
            if facts := _facts(parse, equals(fraction)):
                line = "   ".join(facts)
                yield line if len(line) <= self._width else "\n".join(map(self._prose, facts))
        if len(result.parses) > 1:
            yield "«…» marks what the other reading lacks."
        if problem := trouble(result):
            yield self._prose(problem)
        elif result.logprob is not None and len(result.parses) > 1:
            total = probability(result.logprob) + equals(explanation.sentence_fraction)
            yield self._prose(f"P(sentence) = {total}, the sum over its {wording.parses(result)}")

    def zeros(self) -> Iterator[str]:
        zeros = wording.zeros(self._explanation)
        yield self._prose(wording.blame(len(zeros)))
        shown = zeros if self._full else zeros[:_ZEROS_NAMED]
        for phrase, term in shown:
            words = wording.words(self._tokens, phrase.span)
            causes = [factor for factor in term.factors if not factor.value]
            self._last_conditions = None
            heading = self._prose(f"{phrase.name}  {words}", hanging=4)
            yield "\n".join([heading, *self._term("  ", term, causes)])
        if len(shown) < len(zeros):
            yield f"  and {len(zeros) - len(shown)} more"

    def deciding(self) -> Iterator[str]:
        explanation = self._explanation
        if explanation.second_tree is None:
            return
        shown, rest = wording.deciding(explanation, self._full)
        yield self._prose(
            wording.verdict(explanation, probability) + " What decides:" * bool(shown)
        )
        for contrast in shown:
            odds = wording.odds(contrast.log_odds, probability)
            lines = [self._prose(f"{odds}: {contrast.subject}")] if contrast.subject else []
            self._last_conditions = None
            lines += self._side(1, contrast.first, explanation.only_best)
            lines += self._side(2, contrast.second, explanation.only_second)
            yield "\n".join(lines)
        if rest is not None:
            yield f"{wording.odds(rest, probability)}: all other differences together"

    def _side(self, number: int, terms: Sequence[Term], own: Sequence[Factor]) -> Iterator[str]:
        shown = terms if self._full else terms[:_TERMS_OF_A_SIDE]
        if not terms:
            yield f"  in {number}: nothing"
        for place, term in enumerate(shown):
            margin = "" if place else f"  in {number}:"
            steps = [] if place else wording.weakest_step(term, own)
            yield from self._term(f"{margin:8}", term, term.factors if self._full else steps)
        if rest := terms[len(shown) :]:
            yield self._product(" " * 8, rest, "more factors")

    def phrases(self) -> Iterator[str]:
        explanation = self._explanation
        yield self._prose(f"The factors of {wording.first_name(explanation)}, phrase by phrase:")
        has_parts = any(factor.part for factor in explanation.factors)
        lines = []
        self._last_conditions = None
        for phrase in filter(lambda phrase: phrase.terms, explanation.phrases):
            heading = f"{phrase.name}  {wording.words(self._tokens, phrase.span)}"
            is_crowded = not has_parts and len(phrase.terms) > _TERMS_OF_A_PHRASE
            if is_crowded and not self._full:
                lines.append(self._product("  ", phrase.terms, f"factors of {heading}"))
                continue
            if has_parts or is_crowded:
                lines.append(self._prose(heading, hanging=4))
            for term in phrase.terms:
                lines += self._term("  ", term, term.factors if self._full else ())
        margin = " " * (7 if has_parts else 2)
        total = probability(log_product(explanation.factors))
        lines += [
            margin + "─" * len(total),
            self._prose(f"{total}{equals(explanation.fraction)}  the product", margin),
        ]
        yield "\n".join(lines)
        hint = " --full lists every factor with its counts." * (
            not self._full and wording.has_detail(explanation)
        )
        yield self._prose(wording.key(explanation) + hint)

    def _term(self, margin: str, term: Term, traced: Sequence[Factor]) -> Iterator[str]:
        """Its value and event, and then where each of the `traced` factors comes from."""
        opening = margin + (f"{term.part:5}" if term.part else "") + _figure(term.logprob)
        counts = wording.relative_frequency(term).ljust(self._counts_width)
        yield self._prose(term.event, opening + (counts and f"{counts}  "), 2)
        for factor in traced:
            text = f"{factor.step}: {probability(factor.logprob)}. " if factor.step else ""
            is_repeat = not self._full and factor.conditions == self._last_conditions
            self._last_conditions = factor.conditions
            if text := text + wording.evidence(factor, is_repeat):
                yield self._prose(text, " " * (len(opening) - _P + 2) + "· ")

    def _product(self, margin: str, terms: Sequence[Term], text: str) -> str:
        opening = margin + _figure(sum(term.logprob for term in terms))
        return self._prose(f"the product of {len(terms)} {text}", opening, 2)

    def derivation(self) -> Iterator[str]:
        yield self._prose(wording.derivation_note(self._explanation))
        rows = [["rule", "p", "product", "exactly", "giving"]]
        for step in self._explanation.derivation:
            figures = [probability(step.logprob), probability(step.running_logprob)]
            exact = fraction_text(step.running_fraction)
            rows.append([step.rule or "(start)", *figures, exact, " ".join(step.form)])
        yield columns(rows, self._width)

    def chart(self) -> Iterator[str]:
        yield self._prose(f"The chart. {wording.chart_note(self._explanation.chart)}")
        yield draw_chart(self._explanation.chart, self._tokens, self._width, self._full)


def _facts(parse: Parse, exactly: str) -> list[str]:
    facts = [] if parse.logprob is None else [f"P(tree) = {probability(parse.logprob)}{exactly}"]
    if parse.posterior is not None:
        facts.append(f"P(tree | sentence) = {parse.posterior:.3g}")
    return facts


def _figure(logprob: float) -> str:
    return f"{probability(logprob):{_P - 1}} "
