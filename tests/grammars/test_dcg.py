import itertools
import random
from collections import Counter

import pytest

from hdstore.errors import InputError
from hdstore.grammars.analysis import has_cycle, trimmed
from hdstore.grammars.notations.dcg_writing import write_dcg
from hdstore.grammars.notations.reading import read_grammar
from tests.grammars.helpers import (
    SENTENCES,
    Notices,
    model_of,
    needs_prolog,
    parse,
    prolog_parses,
    random_grammar,
    run_prolog,
    trees,
)
from tests.grammars.test_nltk_notation import ODD_LABELS, ODD_WORDS


def test_agreement(make_database, examples):
    model = model_of(make_database(), (examples / "agreement.dcg").read_text())
    assert list(trees(model, "the owl hoots")) == ["(s (np (d the) (n owl)) (vp hoots))"]
    assert list(trees(model, "the owls hoot")) == ["(s (np (d the) (n owls)) (vp hoot))"]
    assert trees(model, "the owl hoot") == trees(model, "the owls hoots") == {}


def test_a_free_feature_adds_no_parses(make_database):
    text = """s --> n(N), v(N).  n(sg) --> [owl].  n(pl) --> [owls].  n(_) --> [sheep].
              v(sg) --> [hoots].  v(_) --> [slept]."""
    model = model_of(make_database(), text)
    counts = [parse(model, each).count for each in ("sheep slept", "sheep hoots", "owls hoots")]
    assert counts == [1, 1, 0]


def test_probabilities(make_database):
    text = """
        s(P, [s,[NP,VP]]) --> np(P1, NP), vp(P2, VP), { P is P1 * 0.5 * P2 }.
        np(0.25, [np,[owls]]) --> [owls].
        vp(P, [vp,[V]]) --> v(P, V).  /* passed on */
        v(P, [v,[hoot]]) --> [hoot], {P is 1/4} ; [], {P = 1e-3}.
    """
    model = model_of(make_database(), text)
    assert trees(model, "owls hoot") == pytest.approx({"(s (np owls) (vp (v hoot)))": 1 / 32})
    assert trees(model, "owls") == pytest.approx({"(s (np owls) (vp (v)))": 1 / 8000})


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("s --> [a], (x | y). x --> [b]. y --> [].", "(s a (x b))"),
        ("s(top(d(a), X)) --> [a], x(X). x(X) --> y(X). y(n(b)) --> [b].", "(top (d a) (n b))"),
        (
            "s(s(X, Y, N)) --> x(X, N), x(Y, N). x(a, 1) --> [a]. x(b, 1) --> [b].",
            "(s (x a) (x b))",
        ),
        ("s([s, X, b]) --> x(X), [b]. x([x, a]) --> ['a'].", "(s (x a) b)"),
        ("s(N) --> [a], x(N), x(N). x(1) --> [b]; []. x(2) --> [c].", "(s a (x b) (x))"),
        (":- table s//0.\n% -> \ns --> s, [b] | [a].", "(s (s a) b)"),
    ],
)
def test_trees(make_database, text, tree):
    assert tree in trees(model_of(make_database(), text), "a b")


def test_a_tree_argument_that_reorders_is_set_aside_with_a_notice(make_database):
    notices = Notices()
    grammar = read_grammar(
        "x(x(a)) --> [a].\ns(f(Y, X)) --> x(X), x(Y).", start="s", reporter=notices
    )
    assert ":2: the tree argument" in notices.text
    assert list(trees(model_of(make_database(), grammar), "a a")) == ["(s (x a) (x a))"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("x --> [a]", "add a full stop"),
        ("x --> [a] y --> [b].", "missing before 'y'"),
        ("x --> [a, ].", "a term is missing"),
        ("x --> ['a].", "quote is never closed"),
        ("/* x --> [a].", "comment is never closed"),
        ("x --> [don’t].", "straight quotes"),
        ("x --> y.", "no rule for y//0"),
        ("x --> [a], !.", "! is beyond"),
        ("x --> \\+ [a].", "is beyond"),
        ("x --> ([a] -> [b] ; [c]).", "-> is beyond"),
        ("x --> call(s).", "call is beyond"),
        ("x, [b] --> [a].", "pushback"),
        ("x --> [W].", "W is a variable"),
        ("x --> [W], {noun(W)}.", "no facts for noun/1"),
        ("x --> [W], {n(W)}. n(a). n(W) :- shell(W).", "n/1 has a clause with a body"),
        ("n(a b). x --> [W], {n(W)}. n(c).", "missing before 'b'"),
        ("N(a). x --> [W], {n(W)}. n(c).", "missing before '.'"),
        ("x --> [a]. x([b|R], R).", "x/2 .* adds to the rules"),
        ("x -> [a].", "neither a fact nor a rule"),
        ("x(N) --> {N \\= sg}, x(N).", "tested before"),
        ("x --> y(N), {N \\= sg}. y(_) --> [a].", "may leave open"),
        ("x --> [W], {member(W, L)}.", "member needs a list"),
        ("y(P) --> y(Q), {P is Q * 0.5, P > 0.1}.", "not known until"),
        ("y(P) --> [a], {P is 1 / 0}.", "divides by 0"),
        ("y(P) --> [a], {P is 0.2 - 0.5}.", "not a probability"),
        ("x(T) --> [a], {T = f(T)}.", "nest deeper"),
        ("x --> [a], {write(a)}.", "braces may only"),
        ('x --> "abc".', "write words as in"),
        ("x --> NP.", "NP is a variable"),
        ("x --> y(N), y(N). y(0) --> [a]. y(s(N)) --> [a], y(N).", "keeps growing"),
        ("y(P) --> y(A), y(B), {P is A + B}.", "constant times"),
        ("y(P) --> y(A), y(_), {P is 0.5 * A}.", "constant times"),
        ("y(P) --> y(A), y(A), {P is A * A}.", "constant times"),
        ("y(1.5) --> [a].", "above 1"),
        ("x --> " + "(" * 500 + "[a]" + ")" * 500 + ".", "nest deeper"),
        ("x --> " + ", ".join(["([a];[b])"] * 20) + ".", "alternatives"),
    ],
)
def test_what_is_beyond_is_refused_with_its_line(line, message):
    with pytest.raises(InputError, match=f"^g.pl:3: .*{message}"):
        read_grammar(f"s --> [a].\n\n{line}\n", "g.pl")


@needs_prolog
@pytest.mark.parametrize("seed", range(12))
def test_random_features_give_as_many_parses_as_prolog_has_proofs(make_database, tmp_path, seed):
    rng = random.Random(seed)

    def call(name):
        return f"{name}({','.join(rng.choices(['sg', 'pl', 'A', 'A', 'B', '_'], k=2))})"

    clauses = [f"s --> {call('x')}, {call('y')}.", "s --> x(_,_)."]
    for name, word in itertools.product("xy", "ab"):
        clauses += [f"{call(name)} --> [{word}]."]
        clauses += [f"{call(name)} --> [{word}], {call('x')}, {call(rng.choice('xy'))}."]
    lists = ",".join(f"[{','.join(words)}]" for words in SENTENCES)
    goal = f"forall(member(W, [{lists}]), (aggregate_all(count, phrase(s, W), N), writeln(N)))"
    proofs = run_prolog(tmp_path, [":- style_check(-singleton).", *clauses], goal)
    model = model_of(make_database(), "\n".join(clauses))
    assert [parse(model, words, 1).count for words in SENTENCES] == list(map(int, proofs))


def acyclic_grammar(rng, **options):
    while has_cycle(grammar := trimmed(random_grammar(rng, **options))):
        pass
    return grammar


@pytest.mark.parametrize("seed", range(40))
def test_what_is_written_reads_back(seed):
    rng = random.Random(seed)
    grammar = acyclic_grammar(rng, labels=rng.sample(ODD_LABELS, 4), words=rng.sample(ODD_WORDS, 4))
    assert read_grammar("\n".join(write_dcg(grammar))) == grammar


@needs_prolog
def test_prolog_loads_every_odd_label_and_word(tmp_path):
    labels = [*ODD_LABELS, "open", "is", "mod", "dynamic", "xor", "as", "findall", "[]", "{}", ";"]
    grammar = read_grammar("S -> 'a'")
    (first,) = grammar.productions
    productions = [first._replace(rhs=(label,), p=0.01) for label in labels]
    for label, word in zip(labels, itertools.cycle(ODD_WORDS)):
        productions.append(first._replace(lhs=label, rhs=(first.rhs[0]._replace(text=word),)))
    lines = write_dcg(type(grammar)("S", tuple(productions)))
    goal = "aggregate_all(count, phrase('S'(_, _), [_]), N), writeln(N)"
    assert run_prolog(tmp_path, lines, goal) == [str(len(labels))]


@needs_prolog
@pytest.mark.parametrize("seed", range(8))
def test_prolog_gives_a_written_grammar_the_same_parses(make_database, tmp_path, seed):
    grammar = acyclic_grammar(random.Random(seed))
    model, sentences = model_of(make_database(), grammar), SENTENCES[:14]
    theirs = prolog_parses(tmp_path, write_dcg(grammar), sentences, "phrase('S'(Tree, P), Words)")
    assert any(theirs)
    assert [pytest.approx(Counter(trees(model, words))) for words in sentences] == theirs


def test_a_cyclic_grammar_is_not_written():
    with pytest.raises(InputError, match="never stop"):
        list(write_dcg(read_grammar("S -> S A | 'a'\nA -> | 'b'")))
