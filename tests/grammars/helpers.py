"""Random grammars, and two ways to get their parses that do not use hdstore's parser."""

import itertools
import math
import shutil
import subprocess
from collections import Counter

import pytest

from hdstore.grammars.grammar import Grammar, Production, merged
from hdstore.grammars.notations.reading import read_grammar
from hdstore.models.grammar.model import GrammarModel
from hdstore.models.grammar.storage import save_grammar
from hdstore.parser.results import Sentence
from hdstore.parser.rules import Word
from hdstore.progress import Reporter

needs_prolog = pytest.mark.skipif(not shutil.which("swipl"), reason="needs SWI-Prolog")

BRACKETS = """
brackets(0) :- !.
brackets([Label,Children]) :- !, format(" (~w", [Label]), maplist(brackets, Children), write(")").
brackets(Word) :- format(" ~w", [Word]).
"""
SENTENCES = [words for length in range(1, 5) for words in itertools.product("ab", repeat=length)]


class Notices(Reporter):
    def __init__(self):
        self.text = ""

    def notice(self, message):
        self.text += message + "\n"


def random_grammar(rng, shortest=0, labels="SABC", words="ab"):
    """Its sums are 1. It may have long, unit and cyclic rules, and words among labels."""
    symbols = [*labels, *map(Word, words)]
    productions = []
    for lhs in labels:
        productions.append(Production(lhs, (Word(rng.choice(words)),), rng.uniform(0.5, 2)))
        for _ in range(rng.randint(1, 3)):
            length = max(shortest, rng.choice([0, 1, 1, 2, 2, 2, 3, 4]))
            productions.append(Production(lhs, tuple(rng.choices(symbols, k=length)), rng.random()))
    return Grammar(labels[0], merged(productions)).normalized()


def model_of(database, grammar):
    """A model of a Grammar, or of a grammar's text, by way of the store's tables."""
    with database.writing("test") as connection:
        grammar = read_grammar(grammar) if isinstance(grammar, str) else grammar
        save_grammar(connection, "test", grammar, replace=True)
        return GrammarModel(connection, "test")


def parse(model, words, k=None):
    tokens = words.split() if isinstance(words, str) else words
    return model.parse([Sentence(tuple(tokens))], k)[0]


def trees(model, words):
    return {str(each.tree): math.exp(each.logprob) for each in parse(model, words).parses}


def sentence_probabilities(grammar, longest=4):
    """P(words) for all short sentences, by iterating the rules over strings until nothing moves."""
    strings = {label: Counter() for label in grammar.labels}
    change = 1
    while change > 1e-14:
        change = 0
        for lhs, group in grammar.by_lhs.items():
            found = Counter()
            for production in group:
                partial = {(): production.p}
                for symbol in production.rhs:
                    ends = {(symbol.text,): 1} if isinstance(symbol, Word) else strings[symbol]
                    longer = Counter()
                    for (start, p), (end, q) in itertools.product(partial.items(), ends.items()):
                        if len(start) + len(end) <= longest:
                            longer[start + end] += p * q
                    partial = longer
                found.update(partial)
            change = max([change, *(1 - strings[lhs][each] / p for each, p in found.items())])
            strings[lhs] = found
    return strings[grammar.start]


def run_prolog(folder, lines, goal):
    program = folder / "program.pl"
    program.write_text("\n".join(lines) + "\n", encoding="utf-8")
    (folder / "goal.pl").write_text(f":- encoding(utf8).\nmain :- {goal}.\n", encoding="utf-8")
    command = ["swipl", "-f", "none", "-q", "-g", "set_stream(user_output, encoding(utf8)), main"]
    done = subprocess.run(
        [*command, "-t", "halt", program, folder / "goal.pl"],
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.splitlines()


def prolog_parses(folder, lines, sentences, call="parse(Words, Tree, P)"):
    """For each sentence, the probability of each tree that SWI-Prolog finds."""
    lists = ",".join(f"[{','.join(map(_quoted, words))}]" for words in sentences)
    output = 'format("~w ~15e", [I, P]), brackets(Tree), nl'
    goal = f"forall((nth0(I, [{lists}], Words), {call}), ({output}))"
    found = [Counter() for _ in sentences]
    for line in run_prolog(folder, [*lines, BRACKETS], goal):
        number, p, tree = line.split(" ", 2)
        found[int(number)][tree] += float(p)
    return found


def _quoted(word):
    return "'" + word.replace("\\", "\\\\").replace("'", "''") + "'"
