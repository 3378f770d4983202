"""Raw text by Penn's rules, with no store."""

import random

import pytest

from hdstore import InputError, tokenize
from hdstore.text.penn import PennTokenizer
from hdstore.text.prose import passages, split_passage
from hdstore.text.typography import respelled


def split(text):
    return " | ".join(" ".join(tokens) for tokens in tokenize(text))


@pytest.mark.parametrize(
    ("prose", "sentences"),
    [
        ("Ask Dr.\nJones and J.\nSmith. Now.", "Ask Dr. Jones and J. Smith . | Now ."),
        ("A title\n\nIt costs $3.50 (net).", "A title | It costs $ 3.50 ( net ) ."),
        ('He said "Go home. Now!"', "He said `` Go home . Now ! ''"),
        ('"Why?" he asked. "No." Tom left.', "`` Why ? '' he asked . | `` No . '' | Tom left ."),
        ("“She didn’t,” he said—twice.", "“ She did n't , ” he said — twice ."),
        ("“Go to 3.”", "“ Go to 3 . ”"),
        ("It is 'nice' for the dogs' bowls", "It is ` nice ' for the dogs ' bowls"),
        ("I cannot; I'd've gone in the '90s...", "I can not ; I 'd 've gone in the '90s ..."),
        ("AT&T had 1,200 at 9:30, or -3%.", "AT&T had 1,200 at 9:30 , or -3 % ."),
        ("Ask me. Tom is ill. He said no.", "Ask me . | Tom is ill . | He said no ."),
        ("See Fig. 2 and No. 5, e.g. The Times.", "See Fig. 2 and No. 5 , e.g. The Times ."),
        ("Cafe\u0301s and हिन्दी, 👍🏽!", "Cafe\u0301s and हिन्दी , 👍🏽 !"),
        ("Ask me.\xa0It\tworks.", "Ask me . | It works ."),
        (" \n", ""),
        ("He lives in the U.S.", "He lives in the U.S."),
        ("Try the U.S. It has the U.S. Army.", "Try the U.S. | It has the U.S. Army ."),
        ("See https://example.org/a?b=1.", "See https://example.org/a?b=1 ."),
        ("(At www.example.org/A_(b), too)", "( At www.example.org/A_(b) , too )"),
        ("Write to <a.b+c@example.org>!", "Write to < a.b+c@example.org > !"),
    ],
)
def test_tokens_and_sentences(prose, sentences):
    assert split(prose) == sentences


@pytest.mark.parametrize(
    ("prose", "sentences"),
    [
        ("Results\nMice died.", "Results | Mice died ."),
        ("Materials and methods\nWe did it.", "Materials and methods | We did it ."),
        ("Results\r\n=======\r\nsix died", "Results | ======= | six died"),
        ("# On moths\nsix died", "# On moths | six died"),
        ("Buy:\n- milk\n- two eggs\n• tea", "Buy : | - milk | - two eggs | • tea"),
        ("1. Mix it\n2. Bake it. Eat.", "1 . Mix it | 2 . Bake it . | Eat ."),
        ("Yesterday we met\nJohn in town.", "Yesterday we met John in town ."),
        ("Dear Ann,\nIt works.", "Dear Ann , It works ."),
    ],
)
def test_headings_and_lists(prose, sentences):
    assert split(prose) == sentences


@pytest.mark.parametrize("next_line", ["Paris was next.", "The Hague was next.", "- so we left."])
def test_a_line_that_ran_out_of_room_is_joined(next_line):
    line = "We spent the whole of that long and rainy summer in Rome and in Bonn and"
    assert len(tokenize(f"{line}\n{next_line}")) == 1


def test_a_line_that_ends_a_sentence_is_answered_at_once():
    lines = iter(["One comes", "first.", "", "Two."])
    assert next(passages(lines, PennTokenizer())).text == "One comes first."
    assert next(lines) == ""


def test_tokens_cover_all_but_the_spaces_in_order():
    rng, tokenizer = random.Random(1), PennTokenizer(hyphenations={("-", ""): 1.0})
    parts = [
        *"aB9 .'’\"-/(),!\n\u0301字_$",
        "\r\n",
        "n't",
        "'s",
        "U.S.",
        "www.a.b",
        "1. ",
        "cannot",
    ]
    for _ in range(1_000):
        text = "".join(rng.choices(parts, k=rng.randrange(20)))
        found = [
            text[passage.start + start : passage.start + end]
            for passage in passages(text, tokenizer)
            for tokens in split_passage(passage.text, tokenizer)
            for start, end, _ in tokens
        ]
        assert all(found)
        assert "".join(found) == "".join(text.split())


def test_what_is_not_text_is_refused():
    with pytest.raises(InputError, match="D800"):
        tokenize("a\ud800")


@pytest.mark.parametrize(
    ("treebank", "typed", "spelled"),
    [
        ("`` '' -- ... n't", '“ n’t ” — … " a "', "`` n't '' -- ... `` a ''"),
        ('" - l’', "« l' » `` – ''", '" l’ " " - "'),
        ("“ ” `` '' — --", "“ ” `` '' — --", "“ ” `` '' — --"),
        ("a", "“ n’t —", "“ n’t —"),
    ],
)
def test_punctuation_is_respelled_as_the_treebank_has_it(treebank, typed, spelled):
    assert " ".join(respelled(typed.split(), treebank.split().count)) == spelled
