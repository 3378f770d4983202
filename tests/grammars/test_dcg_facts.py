"""DCGs whose braces look facts up."""

import itertools
import random

import pytest

from hdstore.errors import InputError
from hdstore.grammars.notations.prolog import reader, rewriting
from hdstore.grammars.notations.reading import read_grammar
from tests.grammars.helpers import (
    SENTENCES,
    Notices,
    model_of,
    needs_prolog,
    parse,
    prolog_parses,
    run_prolog,
    trees,
)
from tests.grammars.test_course_grammars import FOLDER

WORDS = "w([w,[W]], P) --> [W], {p(W, P)}. p(a, 0.25). p(b, 0.75)."
PROGRAMS = [
    "s([s,[W]], P) --> [W], {member(W-P, [a-0.2, b-0.8])}.",
    "s([s,[W]], 0.5) --> [W], {all(L), memberchk(W, L)}. all([a, b]).",
    "s(T, P) --> [W], {(W = a, P = 0.1 ; W = b, P is 1 - 0.1), T = [s,[W]]}.",
    "s([s,[W]], P) --> [W], {n(W, C), total(N), C > 1, P is C / N}. n(a,1). n(b,3). total(4).",
    "s([C,[W]], P) --> [W], {lex(W, C, P)}. lex(a, x, 0.5). lex(a, y, 0.2). lex(b, y, 0.3).",
    "s([s,[W]], 0.5) --> [W], {n(W), \\+ rare(W, _)}. n(a). n(b). rare(b, 1).",
    "s([s,[W]], 0.5) --> [W], {n(W)}. s([t,[W]], 0.1) --> [W], {\\+ n(W)}. n(a).",
    "s([s,[a]], P) --> [a], {p(s --> [a], P)}. p(s --> [a], 0.5). p(s --> [b], 0.2).",
    "s([s,[[d,[a]]]], 0.5) --> d. d --> [W], {d(W, sg)}. d(a, sg).",
    ":- dynamic rare/1. s([s,[a]], 0.5) --> [a], {\\+ rare(a)}.",
    f"s([s,[A,B]], P) --> w(A, X), w(B, Y), {{Z is X * Y, P is Z * 0.5, P > 0}}. {WORDS}",
    f"s([s,[A,B]], P) --> w(A, X), w(B, Y), {{A = [w,[a]], P is X * Y}}. {WORDS}",
    """s([s,[a,T]], P) --> [a], s(T, Q), {T \\= [s,[a,_]], P is Q * 0.5}.
       s([s,[b]], 0.3) --> [b].  s([s,[b,T]], P) --> [b], s(T, Q), {P is Q * 0.2}.""",
    """s([s,[A,B]], P) --> x(F, A, X), x(G, B, Y), {F \\== G, P is X * Y}.
       x(F, [x,[W]], 0.5) --> [W], {f(W, F)}.  f(a, agr(sg,3)). f(b, agr(pl,3)).""",
    """s([s,[A,B]], P) --> x([N|_], A, X), x([_,N], B, Y), {P is X * Y}.
       x([1,2], [x,[a]], 0.5) --> [a].  x([2,_], [x,[b]], 0.5) --> [b].""",
]


@needs_prolog
@pytest.mark.parametrize("program", PROGRAMS)
def test_prolog_finds_the_same_trees_and_probabilities(make_database, tmp_path, program):
    theirs = prolog_parses(tmp_path, [program], SENTENCES[:14], "phrase(s(Tree, P), Words)")
    model = model_of(make_database(), program)
    assert any(theirs)
    assert [pytest.approx(trees(model, words)) for words in SENTENCES[:14]] == theirs


def test_a_tree_may_come_from_a_fact_or_from_univ(make_database):
    text = "s(T) --> x(A), [b], {T =.. [top, A, b]}. x(T) --> [W], {lex(W, T)}. lex(a, n(m(a)))."
    assert list(trees(model_of(make_database(), text), "a b")) == ["(top (n (m a)) b)"]


@needs_prolog
@pytest.mark.parametrize("seed", range(6))
def test_random_tables_give_as_many_parses_as_prolog_has_proofs(make_database, tmp_path, seed):
    rng = random.Random(seed)

    def pair(*values):
        return ",".join(rng.choices(["sg", "pl", "f(sg)", *values], k=2))

    clauses = ["s --> x(_,_).", "x(_,_) --> [a]."]
    for number in range(3):
        uses = [pair("A", "B", "f(C)", "_", "_") for _ in range(2)]
        clauses += [f"x({uses[0]}) --> [W], x({uses[1]}), {{t(W,{number},A,B)}}."]
    clauses += [f"t({w},{n},{pair('_')})." for w, n in itertools.product("ab", range(3))]
    lists = ",".join(f"[{','.join(words)}]" for words in SENTENCES)
    goal = f"forall(member(W, [{lists}]), (aggregate_all(count, phrase(s, W), N), writeln(N)))"
    proofs = run_prolog(tmp_path, [":- style_check(-singleton).", *clauses], goal)
    # A marker of its own keeps two rules from being one rule that is repeated.
    marked = [
        each.replace("[W], ", f"[W], m{n}, ") + f" m{n} --> []." if "[W]" in each else each
        for n, each in enumerate(clauses)
    ]
    model = model_of(make_database(), "\n".join(marked))
    assert [parse(model, words, 1).count for words in SENTENCES] == list(map(int, proofs))


HEADS = (FOLDER / "heads.pl").read_text()
START = "start(P0, T) --> s(P1,H,T), {ptop(H,P), P0 is P*P1}."


@pytest.mark.parametrize(
    "top",
    [
        START,
        "top(Words, T, P0) :- phrase(s(P1,H,T), Words), ptop(H,P), P0 is P*P1.",
        "go(Words) :- s(P1,H,T,Words,[]), ptop(H,P), P0 is P*P1, write(T-P0), nl.",
    ],
)
@pytest.mark.parametrize("combinations", [0, 1000])
def test_ptop_is_found_and_folding_changes_nothing(make_database, monkeypatch, top, combinations):
    sentence = "cooks stir soup with leeks"
    expected = trees(model_of(make_database(), HEADS), sentence)
    monkeypatch.setattr(rewriting, "MAX_COMBINATIONS", combinations)
    grammar = read_grammar(HEADS.replace(START, "") + top)
    assert ("np^stir" in grammar.labels) == (not combinations)
    assert trees(model_of(make_database(), grammar), sentence) == pytest.approx(expected)


def test_what_no_rule_calls_is_passed_over_with_a_notice(tmp_path):
    text = f""":- shell('touch {tmp_path}/ran').
        s --> [W], {{n(W)}}.
        show([H|T]) :- write(H, nl, show(T).
        tell :- write('it's), X = 0'a.
        n(owl).  v(hoots).
        main :- s(_, []).
        ?- s([owl], [])"""
    notices = Notices()
    assert read_grammar(text, "g.pl", reporter=notices) == read_grammar("s --> [owl].")
    assert [line.split(":")[1] for line in notices.text.splitlines()[:3]] == ["3", "4", "7"]
    assert "a directive (line 1), v/1 (line 5), main/0 (line 6)" in notices.text
    assert not (tmp_path / "ran").exists()


def test_a_helper_that_runs_on_into_a_fact_is_an_error():
    with pytest.raises(InputError, match=r"g\.pl:3: "):
        read_grammar("s --> [W], {n(W)}.\nmain :- go\nn(a).\nn(b).", "g.pl")


@pytest.mark.parametrize(
    "body",
    [
        "{" + ", ".join(f"n(X{i})" for i in range(40)) + "}",
        "{" + ", ".join(f"n(X{i})" for i in range(40)) + ", \\+ n(X0)}",
        "x(X0), {" + ", ".join(f"X{i} = f(X{i + 1}, X{i + 1})" for i in range(50)) + "}",
        "{X = f(X), Y = f(Y), X = Y}",
        "{\\+ (" + ", ".join(f"n(X{i})" for i in range(40)) + ", X0 = X1, X1 = X2, m(X0, X39))}",
        ", ".join(["([a];[b])"] * 13 + ["[a]"] * 1000),
    ],
)
def test_work_is_limited(monkeypatch, body):
    monkeypatch.setattr(reader, "MAX_STEPS", 10_000)
    facts = "n(a). n(b). m(a, c). m(b, c). m(a, d). m(b, d)."
    with pytest.raises(InputError, match=r":1: .*too many combinations"):
        read_grammar(f"s --> {body}.\nx(_) --> [a]. {facts}")
