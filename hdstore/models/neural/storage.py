"""A network as three files in the store. None of them holds code, so none can run any."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import asdict

import safetensors.torch
from tokenizers import Tokenizer
from transformers import AutoConfig, AutoModel

from hdstore.errors import StoreError
from hdstore.models.neural.network import Network
from hdstore.models.neural.parts import Labels
from hdstore.models.neural.pieces import Splitter

_PART_BYTES = 16 * 2**20


def network_rows(network: Network) -> Iterator[tuple[str, int, memoryview]]:
    """The rows of `neural_file`. Weights are kept in 16 bits, which halves the store."""
    config = {
        "encoder": network.encoder.config.to_dict(),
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
        config = json.loads(read("config.json"))
        splitter = Splitter(Tokenizer.from_buffer(read("tokenizer.json")), config["window"])
        chains = tuple(map(tuple, config["chains"]))
        labels = Labels(config["dependency"], tuple(config["tags"]), chains)
        encoder = AutoModel.from_config(AutoConfig.for_model(**config["encoder"]))
        network = Network(encoder, splitter, labels)
        network.load_state_dict(safetensors.torch.load(read("model.safetensors")))
    except (sqlite3.Error, MemoryError):
        raise
    except Exception as error:  # each library has its own, and `tokenizers` raises the bare class
        raise StoreError(
            "the store's neural model cannot be read. Run `hdstore train neural` again"
        ) from error
    return network
