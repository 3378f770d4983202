"""From words to pieces, and from pieces to an opinion."""

import numpy as np
import pytest

pytest.importorskip("transformers", reason="needs the neural extra")

import torch

from hdstore.models.neural.parts import Labels, parts_of
from hdstore.models.neural.pieces import by_size
from hdstore.models.neural.training.encoders import starting_network
from tests.models.neural.support import NOUNS, WINDOW, arc_tree, phrase_tree, toy_sentences


def untrained(encoder, dependency=False):
    make = arc_tree if dependency else phrase_tree
    trees = [parts_of(make(words), dependency) for words in toy_sentences(20)]
    return starting_network(str(encoder), Labels.of(trees, dependency)).eval(), trees


def end_pieces(network, sentences):
    batch, spelled = network.batch(sentences), network.splitter.tokenizer.id_to_token
    ends = batch.pieces.flatten()[batch.ends].tolist()
    return [
        [tuple(map(spelled, word)) for word in row[: len(words) + 2]]
        for row, words in zip(ends, sentences, strict=True)
    ]


def test_every_word_has_its_own_pieces_at_any_length(encoder):
    network, _ = untrained(encoder)
    words = [NOUNS[at % 4] + "s" * (at % 3 == 0) for at in range(70)]
    sentences = [words[:length] for length in range(1, 71)]
    assert network.batch(sentences).pieces.shape[1] == WINDOW
    for sentence, found in zip(sentences, end_pieces(network, sentences), strict=True):
        inner = [(word[:3], "##s" if word[3:] else word) for word in sentence]
        assert found == [("[CLS]", "[CLS]"), *inner, ("[SEP]", "[SEP]")]


def test_odd_words_are_only_words(encoder):
    network, _ = untrained(encoder)
    words = ["[SEP]", "-LSB-", "犬", "\u200b", "cat" + "s" * 50]
    assert end_pieces(network, [words])[0][1:-1] == [
        ("[", "]"),
        ("[", "["),
        ("[UNK]", "[UNK]"),
        ("[SEP]", "[SEP]"),
        ("cat", "##s"),
    ]


def test_letter_case_is_seen_though_the_encoder_loses_it(encoder):
    batch = untrained(encoder)[0].batch([["cat", "Cat", "CAT", "cAt"]])
    assert len(set(batch.pieces[0, 1:-1].tolist())) == 1
    assert len(set(batch.marks[0, 1:-1].tolist())) == 4


@pytest.mark.parametrize("dependency", [False, True])
def test_an_opinion_does_not_depend_on_the_rest_of_the_batch(encoder, dependency):
    network, _ = untrained(encoder, dependency)
    sentences = [["cat"] * 30, ["owls"], ["the", "dog", "saw"], ["fox"] * 9]
    for words, together in zip(sentences, network.opinions(sentences), strict=True):
        (alone,) = network.opinions([words])
        assert np.array_equal(alone.pairs, together.pairs)
        assert np.allclose(alone.chains, together.chains, atol=1e-5)
        assert np.allclose(alone.tags, together.tags, atol=1e-5)


@pytest.mark.parametrize("dependency", [False, True])
def test_the_loss_is_minus_the_log_of_what_the_opinion_gives_the_tree(encoder, dependency):
    network, (tree, *_) = untrained(encoder, dependency)
    (opinion,), labels = network.opinions([tree.words]), network.labels
    chances = [
        row[labels.tags.index(tag)] for row, tag in zip(opinion.tags, tree.tags, strict=True)
    ]
    for pair, row in zip(map(tuple, opinion.pairs.tolist()), opinion.chains, strict=True):
        if pair in tree.pairs:
            chances.append(row[labels.chains.index(tree.pairs[pair])])
        elif not dependency:
            chances.append(1 - row.sum())
    with torch.no_grad():
        assert network.loss([tree]).item() == pytest.approx(-np.log(chances).sum(), rel=1e-4)


def test_batches_hold_each_sentence_once_and_keep_to_their_size():
    sizes = [7, 3, 50, 4, 7, 3, 9]
    assert by_size(range(7), sizes, 20) == [[1, 5, 3], [0, 4], [6], [2]]
