"""Building the forest and counting parses, beside NLTK's left-corner chart parser.

The grammar is CRAFT's 5,000 commonest rules, without those that would close a cycle. NLTK's
parses are counted over its chart, not listed, and the two counts must be equal.
"""

import math
import time
from functools import cache

import nltk

from hdstore.grammars.analysis import has_cycle
from hdstore.grammars.grammar import Grammar, Production
from hdstore.grammars.notations.nltk_notation import write_nltk
from hdstore.models.forest_model import NoParseError, search_grammar
from hdstore.models.grammar.operations import get_grammar
from hdstore.parser.results import Sentence
from hdstore.parser.rules import ChartGrammar, Rule
from hdstore.store.database import Database
from tests.benchmarks.harness import Row

RULES = 5_000
SENTENCES = 12
LENGTHS = range(5, 9)  # longer ones take NLTK too long


def rows(bench):
    grammar = commonest_rules(bench.craft_store)
    lines = (bench.craft / "dev40.txt").read_text(encoding="utf-8").splitlines()
    covered = (line.split() for line in lines if set(line.split()) <= grammar.words)
    sentences = [words for words in covered if len(words) in LENGTHS][:SENTENCES]

    ours = ChartGrammar((Rule(lhs, rhs) for lhs, rhs, *_ in grammar.productions), grammar.start)
    theirs = nltk.parse.LeftCornerChartParser(
        nltk.CFG.fromstring("\n".join(write_nltk(grammar, probabilities=False))),
        # Newer releases give up on a sentence after five seconds, unless told not to.
        **({"max_time": None} if hasattr(nltk.parse.chart, "DEFAULT_MAX_TIME") else {}),
    )
    our_seconds, our_counts = timed(lambda words: our_count(ours, words), sentences)
    their_seconds, their_counts = timed(lambda words: nltk_count(theirs, words), sentences)
    assert our_counts == their_counts

    yield Row("rules in the grammar", len(grammar.productions))
    yield Row("sentences", len(sentences))
    yield Row("median number of parses", sorted(our_counts)[len(sentences) // 2])
    yield Row("forest and count, a sentence", 1000 * our_seconds / len(sentences), "ms")
    yield Row("NLTK's LeftCornerChartParser", 1000 * their_seconds / len(sentences), "ms")
    yield Row("speed over NLTK's", their_seconds / our_seconds, "times", at_least=5)


def commonest_rules(store):
    with Database.open(store) as database:
        everything = get_grammar(database, None)
        with database.reading() as connection:
            uses = dict(connection.exec_driver_sql("SELECT DISTINCT label, total FROM pcfg").all())
    kept: list[Production] = []
    units: list[Production] = []
    for rule in sorted(everything.productions, key=lambda each: -each.p * uses[each.lhs]):
        if len(rule.rhs) == len(rule.labels) == 1:
            if has_cycle(Grammar(everything.start, (*units, rule))):
                continue
            units.append(rule)
        kept.append(rule)
        if len(kept) == RULES:
            break
    return Grammar(everything.start, tuple(kept))


def timed(count, sentences):
    started = time.process_time()
    counts = [count(words) for words in sentences]
    return time.process_time() - started, counts


def our_count(grammar, words):
    try:
        return search_grammar(grammar, Sentence(tuple(words))).forest.count
    except NoParseError:
        return 0


def nltk_count(parser, words):
    chart = parser.chart_parse(words)

    @cache
    def count(edge):
        return sum(math.prod(map(count, children)) for children in chart.child_pointer_lists(edge))

    whole = chart.select(start=0, end=len(words), lhs=parser.grammar().start(), is_complete=True)
    return sum(map(count, whole))
