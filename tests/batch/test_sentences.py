import pytest

from hdstore import InputError, tokenize
from hdstore.batch.sentences import read_sentences, tagged_sentence


def test_the_last_slash_divides_word_and_tag():
    sentence = tagged_sentence(r"3/4/CD //SYM 3\/4/CD")
    assert (sentence.tokens, sentence.tags) == (("3/4", "/", r"3\/4"), ("CD", "SYM", "CD"))


@pytest.mark.parametrize("line", ["a/DT dog", "dog/", "/NN"])
def test_a_word_needs_its_tag(line):
    with pytest.raises(InputError, match="in:7"):
        tagged_sentence(line, "in", 7)


@pytest.mark.parametrize(
    ("prose", "sentences"),
    [
        ("Ask Dr.\nJones and J.\nSmith. Now.", ["Ask Dr. Jones and J. Smith .", "Now ."]),
        ("A title\n\nIt costs $3.50 (net).", ["A title", "It costs $ 3.50 ( net ) ."]),
        ('He said "Go home. Now!"', ["He said `` Go home . Now ! ''"]),
        ("“She didn’t,” he said—twice.", ["“ She did n't , ” he said — twice ."]),
        ("“Go to 3.”", ["“ Go to 3 . ”"]),
        ("It is 'nice' for the dogs' bowls", ["It is ` nice ' for the dogs ' bowls"]),
        (" \n", []),
    ],
)
def test_prose(prose, sentences):
    assert [" ".join(tokens) for tokens in tokenize(prose)] == sentences


def test_prose_is_answered_as_soon_as_a_line_ends_a_sentence():
    lines = iter(["One comes", "first.", "", "Two."])
    sentences = read_sentences(lines, raw=True)
    assert next(sentences).tokens == ("One", "comes", "first", ".")
    assert next(lines) == ""
