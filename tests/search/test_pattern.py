from random import Random

import pytest

from hdstore.errors import InputError
from hdstore.search.engine import count_matches
from hdstore.search.pattern import read_pattern


@pytest.mark.parametrize(
    ("marked", "problem"),
    [
        ("▸", "expected a label or word"),
        ("NP < ▸", "expected a label or word"),
        ("NP ▸VP", "expected a relation"),
        ("NP < ▸(DT $ NN", "never closed"),
        ("NP ▸[< DT", "never closed"),
        ("NP < DT▸)", "expected a relation"),
        ("NP < ▸/DT", "never closed"),
        ('NP < ▸"DT', "never closed"),
        ("NP < /a▸(b/", "bad regular expression"),
        ("/▸[[:alpha:]]/", "bad regular expression"),
        ("VP ▸<+(VP) VB", "the relation <+ is not supported"),
        ("NP ▸<<< owl", "the relation <<< is not supported"),
        ("NP ▸<... { DT ; NN }", "the relation <... is not supported"),
        ("NP ▸<0 DT", "the relation <0 is not supported"),
        ("NP ▸?< DT", "optional relations"),
        ("NP ▸: VP", "colon"),
        ("NP=a $ ▸~a", "links to a label"),
        ("/(.)/▸#1%x", "variable groups"),
        ("NP < ▸=x", "no earlier node is named x"),
        ("NP !< DT=x < ▸=x", "no earlier node is named x"),
        ("NP [< DT=x | < NN] < ▸=x", "no earlier node is named x"),
        ("NP=x < DT▸=x", "the name x is taken"),
        ("NP < DT▸=tree", "the name tree is taken"),
    ],
)
def test_a_refusal_points_at_its_place(marked, problem):
    pattern = marked.replace("▸", "")
    with pytest.raises(InputError) as refusal:
        read_pattern(pattern)
    message, shown, caret = str(refusal.value).split("\n")
    assert problem in message
    assert f"column {marked.index('▸') + 1}:" in message
    assert (shown, caret) == ("  " + pattern, " " * (2 + marked.index("▸")) + "^")


@pytest.mark.parametrize(
    "pattern", ["(" * 5000, "NP " + "!" * 5000 + "< DT", "NP" + " < DT" * 5000]
)
def test_a_huge_pattern_is_refused(pattern):
    with pytest.raises(InputError, match="at most"):
        read_pattern(pattern)


def test_any_text_is_searched_for_or_refused(make_database):
    db, random = make_database("(NP (DT a) (N b))"), Random(3)
    pieces = [*"<<>>$$.,!|&()[]=/\"'\\@#:-+2 \n\0é", " NP ", " a ", "__", "=x", "=X", " < ", "/a/"]
    searched = 0
    for _ in range(1500):
        try:
            count_matches(db, "NP " + "".join(random.choices(pieces, k=random.randint(1, 6))))
            searched += 1
        except InputError as error:
            assert str(error).endswith("^")  # noqa: PT017
    assert searched > 25
