"""The treebank's models as grammars: `pcfg` as a Grammar, and `headdep` as a Prolog program."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hdstore.errors import InputError, StoreError
from hdstore.grammars.grammar import Grammar, Production
from hdstore.grammars.notations.prolog.rules import CYCLE_GUARD
from hdstore.models.exact.lexicon import SmoothedLexicon
from hdstore.models.exact.views import Row, Views
from hdstore.parser.rules import Symbol, Word
from hdstore.store.sqlite.connections import AnyConnection
from hdstore.text.words import normalize
from hdstore.trees.tree import ROOT
from hdstore.trees.writing import prolog_atom

# Smoothing gives every pair of words a row in every slot of a rule, so tables grow fast.
MAX_SMOOTHED_CELLS = 5_000_000

_PROGRAM = """\
% The headdep model of a treebank, {kind}. In SWI-Prolog:
%     ?- parse([the, words], Tree, P).
% P = ptop(head of TOP) * product of p1(rule | label, head) * product of p2(dependent | ...).
:- encoding(utf8).
:- discontiguous node//4.
:- dynamic ptop/2, p1/4, p2/5, known_as/2.

% Tabling makes left-recursive rules terminate.
:- table node//4.

parse(Words, Tree, P) :-
    phrase(node('TOP', Head, Tree, Below), Words),
    ptop(Head, Top),
    P is Top * Below.

% node(Label, Head word, Tree, Probability given the head word)
node(Tag, Head, [Tag,[Word]], P) --> [Word], {{ known_as(Word, Head), p1(Tag, word, Head, P) }}.
node(Label, '', [Label,[0]], P) --> [], {{ p1(Label, empty, '', P) }}.
{unknown}
% A cycle of rules would give parses without end, so a label covers the same words at most twice.
goes_round(Tree) :- Tree = [Label,_], within(Tree, Label, Inner), within(Inner, Label, _).
within([_,Children], Label, Found) :-
    select(Child, Children, Others), Child = [_,_], maplist(wordless, Others),
    ( Child = [Label,_], Found = Child ; within(Child, Label, Found) ).
wordless(0).
wordless([_,Children]) :- maplist(wordless, Children).
"""
_UNKNOWN_WORDS = """\
node(Tag, {0}, [Tag,[Word]], P) -->
    [Word], {{ \\+ known_as(Word, _), p1(Tag, word, {0}, P) }}.
"""


def treebank_pcfg(connection: AnyConnection) -> Grammar:
    """The `pcfg` view: relative frequencies, with the root's rules first."""
    rows = Views(connection).select("pcfg", ["label", "rule", "word", "p"])
    require_counts(rows)
    rows.sort(key=lambda row: (row[0] != ROOT, row[0], -row[3], row[1]))
    productions = []
    for label, rule, word, p in rows:
        rhs: Sequence[Symbol] = children_of(rule) if word is None else [Word(word)] if word else []
        productions.append(Production(label, tuple(rhs), p))
    return Grammar(ROOT, tuple(productions))


def headdep_dcg(
    connection: AnyConnection, smoothing: bool, words: Sequence[str] | None = None
) -> Iterator[str]:
    """A self-contained DCG. With `words`, its tables hold only what those words need."""
    views = Views(connection)
    require_counts(views.select("ptop", ["head"]))
    spell = SmoothedLexicon(views).spell if smoothing else str
    spelled = {word: spell(normalize(word)) for word in words or ()}
    if smoothing and words is None:
        _require_small(views)

    def table(name: str, columns: str, *word_columns: str) -> list[Row]:
        view = f"{name}_smoothed" if smoothing else name
        # A literal list, because SQLite cannot push a subquery down into these views.
        wanted = sorted({"", *spelled.values()})
        marks = ", ".join(f"?{number}" for number in range(1, len(wanted) + 1))
        tests = [f"{column} IN ({marks})" for column in word_columns if words is not None]
        query = f"SELECT {columns}, p FROM {view} WHERE {' AND '.join([*tests, 'p > 0'])}"
        return sorted(views.rows(view, query, tuple(wanted) if tests else ()))

    ptop = table("ptop", "head", "head")
    p1 = table("p1", "label, rule, head_slot, head", "head")
    p2 = table("p2", "rule, head_slot, head, slot, dependent", "head", "dependent")
    rules = {(rule, head_slot): label for label, rule, head_slot, *_ in p1 if head_slot}
    headings = Counter(rule for rule, _ in rules)

    def name(rule: str, head_slot: int, head: str = "") -> str:
        if not head_slot:
            return "word" if head else "empty"
        return prolog_atom(f"{rule} (head {head_slot})" if headings[rule] > 1 else rule)

    classes = views.select("word_classes", ["class", "shape"]) if smoothing else []
    any_word = [each for each, shape in classes if shape is None and words is None]
    yield from _PROGRAM.format(
        kind="smoothed" if smoothing else "unsmoothed",
        unknown="".join(_UNKNOWN_WORDS.format(prolog_atom(each)) for each in any_word),
    ).split("\n")
    for (rule, head_slot), label in rules.items():
        yield _clause(label, children_of(rule), head_slot, name(rule, head_slot))
    yield "\n% known_as(Word, the word or class of unknown words that the tables have for it)"
    in_tables = {head: head for _, _, head_slot, head, _ in p1 if head and not head_slot}
    for word, known in (in_tables if words is None else spelled).items():
        yield f"known_as({prolog_atom(word)}, {prolog_atom(known)})."
    yield "\n% ptop(Head, P)"
    for head, p in ptop:
        yield f"ptop({prolog_atom(head)}, {p!r})."
    yield "\n% p1(Label, Rule, Head, P)"
    for label, rule, head_slot, head, p in p1:
        event = f"{prolog_atom(label)}, {name(rule, head_slot, head)}, {prolog_atom(head)}"
        yield f"p1({event}, {p!r})."
    yield "\n% p2(Rule, Head, Slot, Dependent, P)"
    for rule, head_slot, head, slot, dependent, p in p2:
        context = f"{name(rule, head_slot)}, {prolog_atom(head)}, {slot}"
        yield f"p2({context}, {prolog_atom(dependent)}, {p!r})."


def _clause(label: str, children: list[str], head_slot: int, rule: str) -> str:
    slots = range(1, len(children) + 1)
    head = f"H{head_slot}"
    steps = [f"{{ Tree = [{prolog_atom(label)},[{','.join(f'T{slot}' for slot in slots)}]] }}"]
    steps += [
        f"node({prolog_atom(child)}, H{slot}, T{slot}, P{slot})"
        for slot, child in enumerate(children, 1)
    ]
    dependents = [slot for slot in slots if slot != head_slot]
    factors = ["R", *(f"D{slot}" for slot in dependents), *(f"P{slot}" for slot in slots)]
    goals = [
        f"p1({prolog_atom(label)}, {rule}, {head}, R)",
        *(f"p2({rule}, {head}, {slot}, H{slot}, D{slot})" for slot in dependents),
        f"\\+ {CYCLE_GUARD}(Tree)",
        f"P is {' * '.join(factors)}",
    ]
    body = ",\n    ".join([*steps, "{ " + ",\n      ".join(goals) + " }"])
    return f"node({prolog_atom(label)}, {head}, Tree, P) -->\n    {body}."


def children_of(rule: str) -> list[str]:
    return rule.split(" ")[2:]


def require_counts(rows: list[Row]) -> None:
    if not rows:
        raise StoreError("the store has no counted trees; load some with: hdstore load PATH")


def _require_small(views: Views) -> None:
    ((vocabulary,),) = views.select("known_words", ["count(*)"])
    ((slots,),) = views.select("rule", ["sum(max(arity - 1, 0))"])
    if vocabulary**2 * slots > MAX_SMOOTHED_CELLS:
        raise InputError(
            f"smoothed tables for {vocabulary:,} words would be too large; keep the rows for some "
            'of them with --words "she saw the man", or pass --smoothing none'
        )
