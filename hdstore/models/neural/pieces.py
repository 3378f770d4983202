"""Cuts words into the encoder's pieces, and lays sentences out in batches."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import torch
from tokenizers import Tokenizer
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

from hdstore.text.words import normalize

# A piece is marked with its word's letter case, which many encoders lose, and with whether it
# begins the word, which a tokenizer that splits at punctuation loses. 0 marks no word's piece.
MARKS = 9
_KEPT_AT_EACH_END = 2  # pieces; the middle of a longer word says little about its syntax
_BARE_SPACES = ("▁", "Ġ")

Piece = tuple[int, int]  # its number in the encoder's vocabulary, and its mark


class Batch(NamedTuple):
    """Sentences in rows of pieces. One that is longer than the encoder's window has several."""

    pieces: Tensor  # (rows, width)
    marks: Tensor  # (rows, width)
    present: Tensor  # (rows, width) false for padding
    # (sentences, words + 2, 2) where each word's first and last pieces lie in the flattened rows.
    # The pieces that open and close the sentence stand as words around the others.
    ends: Tensor
    lengths: Tensor  # (sentences,) in words


class Splitter:
    def __init__(self, tokenizer: Tokenizer, window: int) -> None:
        tokenizer.no_padding()
        tokenizer.no_truncation()
        tokenizer.encode_special_tokens = True  # a word spelled [SEP] is only a word
        self.tokenizer = tokenizer
        self.window = window
        self._opening, self._closing = ((piece, 0) for piece in tokenizer.encode("").ids)
        self._pieces = lru_cache(100_000)(self._split)

    def size(self, words: Sequence[str]) -> int:
        return 2 + sum(len(self._pieces(word)) for word in words)

    def batch(self, sentences: Sequence[Sequence[str]], device: torch.device) -> Batch:
        width = min(max(map(self.size, sentences)), self.window)
        rows: list[list[Piece]] = []
        ends = []
        for words in sentences:
            pieces: list[Piece] = []
            bounds = []
            for word in map(self._pieces, words):
                bounds.append((len(pieces), len(pieces) + len(word) - 1))
                pieces += word
            opening, places = len(rows) * width, []
            for start, end, answers_for in _windows(len(pieces), width - 2):
                places += [len(rows) * width + 1 + piece - start for piece in answers_for]
                rows.append([self._opening, *pieces[start:end], self._closing])
            inner = [(places[first], places[last]) for first, last in bounds]
            ends.append(torch.tensor([(opening,) * 2, *inner, (places[-1] + 1,) * 2]))
        padded = pad_sequence([torch.tensor(row) for row in rows], batch_first=True)
        present = torch.arange(width) < torch.tensor([[len(row)] for row in rows])
        lengths = torch.tensor([len(words) for words in sentences])
        tensors = *padded.unbind(2), present, pad_sequence(ends, batch_first=True), lengths
        return Batch(*(tensor.to(device) for tensor in tensors))

    def _split(self, word: str) -> tuple[Piece, ...]:
        word = normalize(word)
        found = self.tokenizer.encode(f" {word}", add_special_tokens=False)
        pieces = [
            piece
            for piece, text in zip(found.ids, found.tokens, strict=True)
            if text not in _BARE_SPACES
        ] or [self._closing[0]]  # a tokenizer drops some characters altogether
        del pieces[_KEPT_AT_EACH_END:-_KEPT_AT_EACH_END]
        case = 0 if word == word.lower() else 1 if word.istitle() else 2 if word.isupper() else 3
        return tuple((piece, 1 + 2 * case + (at > 0)) for at, piece in enumerate(pieces))


def _windows(pieces: int, room: int) -> Iterator[tuple[int, int, range]]:
    """Overlapping windows: the start and end of each, and the pieces that it answers for."""
    done, margin = 0, room // 4
    while done < pieces:
        start = max(min(done - margin, pieces - room), 0)
        end = min(start + room, pieces)
        answered = end if end == pieces else end - margin
        yield start, end, range(done, answered)
        done = answered


def by_size(numbers: Iterable[int], sizes: Sequence[int], pieces: int) -> list[list[int]]:
    """Groups sentences of like size, so that little is padding, into about `pieces` a group."""
    groups: list[list[int]] = []
    for number in sorted(numbers, key=sizes.__getitem__):
        if not groups or (len(groups[-1]) + 1) * sizes[number] > pieces:
            groups.append([])
        groups[-1].append(number)
    return groups
