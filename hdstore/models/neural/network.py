"""A pretrained encoder, and the layers above it that score tags, pairs and their labels.

    P(a pair has a label) = P(the pair is in the tree) * P(label | pair)

For spans the first factor is a yes or no for each; for arcs it is a choice among a word's heads
(Dozat and Manning 2017). Every pair is a training example of its own, so training needs no chart.
"""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional
from transformers import PreTrainedModel

from hdstore.models.neural.parts import NEGLIGIBLE, Labels, Opinion, Parts
from hdstore.models.neural.pieces import MARKS, Batch, Splitter, by_size

_PAIR_WIDTH = 128
_LABEL_WIDTH = 256
_FARTHEST = 40  # words; greater distances are alike
_DROPOUT = 0.1
_ROWS_AT_ONCE = 64  # bounds the memory that a long sentence's pairs take
_BATCH_PIECES = 600


def best_device() -> torch.device:
    return torch.accelerator.current_accelerator(check_available=True) or torch.device("cpu")


class Scores(NamedTuple):
    tags: Tensor  # (sentences, words, tags) logits
    pairs: Tensor  # (sentences, positions, positions) logits; minus infinity for what is no pair
    positions: Tensor  # (sentences, positions, _) from which `label_scores` works


class _BidirectionalLSTM(nn.Module):
    """Gives the encoder a firmer sense of order. PyTorch's own would read padding, or be slow."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.rightward = nn.LSTM(width, width // 2, batch_first=True)
        self.leftward = nn.LSTM(width, width // 2, batch_first=True)

    def forward(self, states: Tensor, present: Tensor) -> Tensor:
        places = torch.arange(present.shape[1], device=present.device)
        mirror = ((present.sum(1, keepdim=True) - 1 - places) % len(places))[..., None]
        leftward = self.leftward(states.take_along_dim(mirror, 1))[0].take_along_dim(mirror, 1)
        return torch.cat([self.rightward(states)[0], leftward], dim=2)


class _PairLayer(nn.Module):
    """A hidden layer over two positions and their distance, which projects each position once."""

    def __init__(self, inputs: int, width: int, outputs: int) -> None:
        super().__init__()
        self.first, self.second = nn.Linear(inputs, width), nn.Linear(inputs, width)
        self.distance = nn.Embedding(2 * _FARTHEST + 1, width)
        nn.init.normal_(self.distance.weight, std=0.1)
        self.norm, self.output = nn.LayerNorm(width), nn.Linear(width, outputs)

    def forward(self, projected: Tensor, distances: Tensor) -> Tensor:
        distance = self.distance(distances.clamp(-_FARTHEST, _FARTHEST) + _FARTHEST)
        scores: Tensor = self.output(self.norm(projected + distance).relu_())
        return scores


class Network(nn.Module):
    def __init__(self, encoder: PreTrainedModel, splitter: Splitter, labels: Labels) -> None:
        super().__init__()
        self.encoder, self.splitter, self.labels = encoder, splitter, labels
        embeddings = encoder.get_input_embeddings().requires_grad_(False)
        self.marks = nn.Embedding(MARKS, embeddings.weight.shape[1])
        nn.init.zeros_(self.marks.weight)
        width = 2 * encoder.config.hidden_size
        self.lstm = _BidirectionalLSTM(encoder.config.hidden_size)
        self.tag = nn.Linear(width, len(labels.tags))
        self.pair = _PairLayer(width, _PAIR_WIDTH, 1)
        nn.init.constant_(self.pair.output.bias, -2.5)  # few spans are phrases
        self.query, self.key = nn.Linear(width, _PAIR_WIDTH), nn.Linear(width, _PAIR_WIDTH)
        self.label = _PairLayer(width, _LABEL_WIDTH, len(labels.chains))
        self.dropout = nn.Dropout(_DROPOUT)

    def batch(self, sentences: Sequence[Sequence[str]]) -> Batch:
        return self.splitter.batch(sentences, self.marks.weight.device)

    def forward(self, batch: Batch) -> Scores:
        inputs = self.encoder.get_input_embeddings()(batch.pieces) + self.marks(batch.marks)
        states = self.encoder(inputs_embeds=inputs, attention_mask=batch.present)[0]
        states = states + self.lstm(states, batch.present)
        ends = functional.embedding(batch.ends, self.dropout(states).flatten(0, 1))
        words = ends[:, :-1].flatten(2)
        # A gap is the last piece before it and the first piece after it.
        gaps = torch.cat([ends[:, :-1, 1], ends[:, 1:, 0]], dim=2)
        positions = words if self.labels.dependency else gaps
        return Scores(self.tag(words[:, 1:]), self._pairs(positions, batch.lengths), positions)

    def _pairs(self, positions: Tensor, lengths: Tensor) -> Tensor:
        numbers = torch.arange(positions.shape[1], device=positions.device)
        distances = numbers - numbers[:, None]
        firsts, seconds = self.pair.first(positions), self.pair.second(positions)
        rows = [
            self.pair(firsts[:, some, None] + seconds[:, None], distances[some])
            for start in range(0, len(numbers), _ROWS_AT_ONCE)
            for some in [slice(start, start + _ROWS_AT_ONCE)]
        ]
        products = self.query(positions) @ self.key(positions).mT / _PAIR_WIDTH**0.5
        scores: Tensor = torch.cat(rows, dim=1).squeeze(3) + products
        possible = distances != 0 if self.labels.dependency else distances > 0
        inside = numbers <= lengths[:, None]
        return scores.masked_fill(~(possible & inside[:, None]), -torch.inf)

    def label_scores(self, scores: Scores, pairs: Tensor) -> Tensor:
        """Logits over the chains, for each row (sentence, position, position) of `pairs`."""
        sentence, first, second = pairs.T
        projected = (
            self.label.first(scores.positions)[sentence, first]
            + self.label.second(scores.positions)[sentence, second]
        )
        logits: Tensor = self.label(projected, second - first)
        return logits

    @torch.inference_mode()
    def opinions(self, sentences: Sequence[Sequence[str]]) -> list[Opinion]:
        self.eval()
        found = {}
        sizes = [self.splitter.size(words) for words in sentences]
        for group in by_size(range(len(sentences)), sizes, _BATCH_PIECES):
            scores = self(self.batch([sentences[at] for at in group]))
            chances = scores.pairs.softmax(2) if self.labels.dependency else scores.pairs.sigmoid()
            pairs = (chances > NEGLIGIBLE).nonzero()
            chains = self.label_scores(scores, pairs).softmax(1) * chances[*pairs.T, None]
            rows, joint, tags = (
                one.cpu().numpy() for one in (pairs, chains, scores.tags.softmax(2))
            )
            for row, at in enumerate(group):
                words, first = len(sentences[at]), rows[:, 1]
                own = (rows[:, 0] == row) & (first >= self.labels.dependency) & (first <= words)
                found[at] = Opinion(self.labels, tags[row, :words], rows[own, 1:], joint[own])
        return [found[at] for at in range(len(sentences))]

    def loss(self, trees: Sequence[Parts]) -> Tensor:
        """Minus the log probability of all the trees' parts."""
        batch = self.batch([tree.words for tree in trees])
        scores, numbered = self(batch), batch.lengths.new_tensor
        pairs = numbered([(at, *pair) for at, tree in enumerate(trees) for pair in tree.pairs])
        pairs = pairs.view(-1, 3)
        sentence, first, second = pairs.T
        if self.labels.dependency:
            loss = functional.cross_entropy(scores.pairs[sentence, first], second, reduction="sum")
        else:
            loss = functional.softplus(scores.pairs).sum()
            loss = loss - scores.pairs[sentence, first, second].sum()
        chains = [self.labels.chains.index(one) for tree in trees for one in tree.pairs.values()]
        tags = [self.labels.tags.index(tag) for tree in trees for tag in tree.tags]
        is_word = torch.arange(scores.tags.shape[1], device=pairs.device) < batch.lengths[:, None]
        for logits, right in (
            (self.label_scores(scores, pairs), chains),
            (scores.tags[is_word], tags),
        ):
            loss = loss + functional.cross_entropy(logits, numbered(right), reduction="sum")
        return loss
