"""Gradient descent on a network, an epoch at a time."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from random import Random

import torch
from torch.nn.attention import SDPBackend, sdpa_kernel

from hdstore.evaluation.scores import BracketScores
from hdstore.models.neural.network import Network
from hdstore.models.neural.parts import Parts
from hdstore.models.neural.pieces import by_size

_BATCH_PIECES = 400
_ENCODER_RATE = 3e-4  # for 6 layers of width 384; a larger encoder takes smaller steps
_UPPER_RATE = 1.5e-3
_WARM_UP = 0.05  # the share of training over which the rates rise; they then fall to zero


class Fitter:
    def __init__(self, network: Network, trees: Sequence[Parts], epochs: int, seed: int) -> None:
        self._network, self._trees, self._epochs, self._seed = network, trees, epochs, seed
        self._sizes = [network.splitter.size(tree.words) for tree in trees]
        config = network.encoder.config
        scale = (384 / config.hidden_size) ** 2 * (6 / config.num_hidden_layers) ** 0.5
        self._rates = _ENCODER_RATE * min(scale, 1), _UPPER_RATE
        groups: tuple[list[torch.Tensor], ...] = [], []
        for name, weight in network.named_parameters():
            if weight.requires_grad:
                groups[not name.startswith("encoder.")].append(weight)
        self.optimizer = torch.optim.AdamW(
            [{"params": group} for group in groups], betas=(0.9, 0.98), fused=True
        )

    def epoch(self, number: int) -> Iterator[float]:
        """Yields the share of the epoch that is done. Its chances depend on no earlier epoch."""
        random = Random(f"{self._seed} {number}")
        torch.manual_seed(random.getrandbits(63))
        shuffled = random.sample(range(len(self._trees)), len(self._trees))
        batches = by_size(shuffled, self._sizes, _BATCH_PIECES)
        random.shuffle(batches)
        self._network.train()
        for step, batch in enumerate(batches):
            share = (number + (step + 0.5) / len(batches)) / self._epochs
            for group, rate in zip(self.optimizer.param_groups, self._rates, strict=True):
                group["lr"] = rate * min(share / _WARM_UP, (1 - share) / (1 - _WARM_UP))
            with _mixed_precision(self._network.marks.weight.device):
                loss = self._network.loss([self._trees[at] for at in batch])
            (loss / _BATCH_PIECES).backward()
            torch.nn.utils.clip_grad_norm_(self._network.parameters(), 1.0, foreach=True)
            self.optimizer.step()
            self.optimizer.zero_grad()
            yield (step + 1) / len(batches)


@contextmanager
def _mixed_precision(device: torch.device) -> Iterator[None]:
    """Multiplies matrices in 16 bits, on a CPU that has instructions for it. Weights keep 32."""
    capabilities = getattr(torch.cpu, "get_capabilities", None)  # older versions cannot say
    if device.type == "cpu" and capabilities and capabilities().get("avx512_bf16"):
        # In 16 bits the fused kernel for attention is much slower than the plain one.
        with torch.autocast("cpu", torch.bfloat16), sdpa_kernel(SDPBackend.MATH):
            yield
    else:
        yield


def accuracy(network: Network, trees: Sequence[Parts]) -> float:
    """F1 of the likely labelled pairs, taken one by one. For arcs, that is the attachment score."""
    tally = BracketScores()
    for tree, opinion in zip(trees, network.opinions([tree.words for tree in trees]), strict=True):
        found = opinion.likely_pairs()
        tally.gold += len(tree.pairs)
        tally.test += len(found)
        tally.matched += len(found.items() & tree.pairs.items())
    return tally.f1
