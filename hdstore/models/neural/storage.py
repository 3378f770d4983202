"""A network as three files in the store. None of them holds code, so none can run any."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import asdict
from threading import Lock
from typing import Any

import safetensors.torch
from tokenizers import Tokenizer
from transformers import AutoConfig, AutoModel
from transformers.initialization import no_init_weights

from hdstore.errors import StoreError
from hdstore.models.neural.network import Network
from hdstore.models.neural.parts import Labels
from hdstore.models.neural.pieces import Splitter

_PART_BYTES = 16 * 2**20
_ONE_AT_A_TIME = Lock()  # `no_init_weights` patches PyTorch for all threads


def network_rows(network: Network) -> Iterator[tuple[str, int, memoryview]]:
    """The rows of `neural_file`. Weights are kept in 16 bits, which halves the store."""
    config = {
        "encoder": _shape(network.encoder.config.to_dict()),
        "window": network.splitter.window,
        **asdict(network.labels),
    }
    weights = {name: weight.half().cpu() for name, weight in network.state_dict().items()}
    files = {
        "config.json": json.dumps(config, sort_keys=True).encode(),
        "tokenizer.json": network.splitter.tokenizer.to_str().encode(),
        "model.safetensors": safetensors.torch.save(weights),
    }
    for name, content in files.items():
        for part, start in enumerate(range(0, len(content), _PART_BYTES)):
            yield name, part, memoryview(content)[start : start + _PART_BYTES]


def read_network(connection: sqlite3.Connection) -> Network:
    def read(name: str) -> bytes:
        query = "SELECT content FROM neural_file WHERE name = ? ORDER BY part"
        return b"".join(content for (content,) in connection.execute(query, (name,)))

    try:
        # First, while little else is in memory: for a moment there are two copies of them.
        weights = safetensors.torch.load(read("model.safetensors"))
        config = json.loads(read("config.json"))
        splitter = Splitter(Tokenizer.from_buffer(read("tokenizer.json")), config["window"])
        chains = tuple(map(tuple, config["chains"]))
        labels = Labels(config["dependency"], tuple(config["tags"]), chains)
        with _ONE_AT_A_TIME, no_init_weights():
            encoder = AutoModel.from_config(AutoConfig.for_model(**_shape(config["encoder"])))
            network = Network(encoder, splitter, labels)
        # The piece embeddings are only looked up, so they can stay in 16 bits.
        frozen = {name for name, one in network.named_parameters() if not one.requires_grad}
        weights = {name: one if name in frozen else one.float() for name, one in weights.items()}
        network.load_state_dict(weights, assign=True)
    except (sqlite3.Error, MemoryError):
        raise
    except Exception as error:  # each library has its own, and `tokenizers` raises the bare class
        raise StoreError(
            "the store's neural model cannot be read. Run `hdstore train neural` again"
        ) from error
    return network


def _shape(config: dict[str, Any]) -> dict[str, Any]:
    """An encoder's settings, less where it came from and any that could name code to download."""
    return {
        name: value
        for name, value in config.items()
        if not name.startswith("_") and not name.endswith("_implementation")
    }
