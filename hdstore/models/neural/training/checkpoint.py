"""The state of training after its last whole epoch, in a file beside the store."""

from pathlib import Path

import safetensors.torch
import torch
from safetensors import SafetensorError, safe_open

from hdstore.store.sqlite.connections import beside


class Checkpoint:
    def __init__(self, store: Path, fingerprint: str, optimizer: torch.optim.Optimizer) -> None:
        """`fingerprint` stands for all that decides the course of training."""
        self.path = beside(store, "-neural-checkpoint")
        self._partial = beside(self.path, ".partial")
        self._fingerprint = fingerprint
        self._optimizer = optimizer
        self._weights = [weight for group in optimizer.param_groups for weight in group["params"]]

    def save(self, epochs: int) -> None:
        tensors = {
            f"{number} {name}": tensor.detach().cpu()
            for number, weight in enumerate(self._weights)
            for name, tensor in {"weight": weight, **self._optimizer.state[weight]}.items()
        }
        notes = {"fingerprint": self._fingerprint, "epochs": str(epochs)}
        self._partial.write_bytes(safetensors.torch.save(tensors, notes))
        self._partial.replace(self.path)

    def restore(self) -> int:
        """Returns the number of epochs done: 0 if the file is missing, damaged or another run's."""
        try:
            with safe_open(self.path, "pt") as file:
                notes = file.metadata() or {}
        except (OSError, SafetensorError):
            return 0
        if notes.get("fingerprint") != self._fingerprint:
            return 0
        state: dict[int, dict[str, torch.Tensor]] = {}
        for key, tensor in safetensors.torch.load(self.path.read_bytes()).items():
            number, name = key.split()
            if name == "weight":
                self._weights[int(number)].detach().copy_(tensor)
            else:
                state.setdefault(int(number), {})[name] = tensor.clone()
        self._optimizer.load_state_dict(self._optimizer.state_dict() | {"state": state})
        return int(notes["epochs"])

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)
        self._partial.unlink(missing_ok=True)
