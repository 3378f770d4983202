import pytest

from hdstore import InputError
from hdstore.batch.sentences import tagged_sentence


def test_the_last_slash_divides_word_and_tag():
    sentence = tagged_sentence(r"3/4/CD //SYM 3\/4/CD")
    assert (sentence.tokens, sentence.tags) == (("3/4", "/", r"3\/4"), ("CD", "SYM", "CD"))


@pytest.mark.parametrize("line", ["a/DT dog", "dog/", "/NN"])
def test_a_word_needs_its_tag(line):
    with pytest.raises(InputError, match="in:7"):
        tagged_sentence(line, "in", 7)
