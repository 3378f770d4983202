from random import Random

import pytest

from hdstore.text.words import escape_brackets, normalize, split_tokens


@pytest.mark.parametrize(
    ("spelled", "word"),
    [
        ("-LRB-", "("),
        ("moth-LRB-s-RRB-", "moth(s)"),
        ("-LCB-", "{"),
        ("3\\/4", "3/4"),
        ("\\*\\*", "**"),
        ("cafe\u0301", "café"),
        ("\\", "\\"),
        ("well-being", "well-being"),
        ("2\u00a01/2", "2\u00a01/2"),
    ],
)
def test_normalize(spelled, word):
    assert normalize(spelled) == word


def test_a_word_is_the_same_word_once_printed_or_normalized():
    random = Random(1)
    parts = ["(", ")", "-", "LRB", "-RRB-", "-LSB", "\\", "/", "e", "\u0301"]
    for _ in range(3_000):
        word = "".join(random.choices(parts, k=random.randint(1, 5)))
        assert normalize(escape_brackets(word)) == normalize(word) == normalize(normalize(word))


def test_only_ascii_space_separates_tokens():
    assert split_tokens(" a\u00a0b\tc\u2028d\x1f\r\n") == ["a\u00a0b", "c\u2028d\x1f"]
