"""The network that training starts from: a pretrained encoder, or another store's network."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from transformers import AutoConfig, AutoModel, AutoTokenizer
from transformers.utils import logging as transformers_logging

from hdstore.errors import InputError
from hdstore.models.neural.network import Network
from hdstore.models.neural.parts import Labels, Parts
from hdstore.models.neural.pieces import Splitter
from hdstore.models.neural.storage import read_network
from hdstore.models.trained import provenance
from hdstore.store.database import Database, driver

# Encoders of the usual size are two to eight times as slow, which puts a CPU out of the question.
ENGLISH = "sentence-transformers/all-MiniLM-L6-v2"
MULTILINGUAL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"

# These make up an eighth of English text, and far less of any other language's.
_ENGLISH_WORDS = frozenset({"the", "and", "of", "to", "that", "with", "it", "you", "this", "were"})
_ENGLISH_SHARE = 0.05
# It would keep PyTorch from its quick kernel for attention.
_ATTENTION_DROPOUT = ("attention_probs_dropout_prob", "attention_dropout")
_WIDEST_WINDOW = 512  # pieces; attention grows with the square of it


def default_encoder(trees: Sequence[Parts]) -> str:
    is_english = [word.lower() in _ENGLISH_WORDS for tree in trees for word in tree.words]
    return ENGLISH if sum(is_english) >= _ENGLISH_SHARE * len(is_english) else MULTILINGUAL


def starting_network(encoder: str, labels: Labels) -> Network:
    """`encoder` is a name on the Hugging Face hub, a folder, or a store."""
    path = Path(encoder).expanduser()
    if path.is_file():
        return _from_store(path, labels)
    source = str(path) if path.is_dir() else encoder
    try:
        with _quietly():
            tokenizer = AutoTokenizer.from_pretrained(source, trust_remote_code=False)
            config = AutoConfig.from_pretrained(source, trust_remote_code=False)
            config.update({name: 0.0 for name in _ATTENTION_DROPOUT if hasattr(config, name)})
            model = AutoModel.from_pretrained(source, config=config, trust_remote_code=False)
    except MemoryError:
        raise
    except Exception as error:  # the hub, its HTTP client and the file readers have no common class
        problem = (
            "this folder holds no encoder that can be read. It needs config.json, "
            "the weights and the tokenizer, as `save_pretrained` writes them"
            if path.is_dir()
            else "there is no such folder, and no such encoder could be downloaded. "
            "Check the name and the network, or give --encoder a folder"
        )
        raise InputError(problem, encoder) from error
    backend = getattr(tokenizer, "backend_tokenizer", None)
    if backend is None or len(tokenizer.encode("")) != 2 or model.config.is_encoder_decoder:
        raise InputError(f"this is not an encoder of BERT's kind, as {ENGLISH} is", encoder)
    # RoBERTa's first two positions are not for pieces.
    positions = getattr(model.config, "max_position_embeddings", _WIDEST_WINDOW) - 2
    return Network(model.float(), Splitter(backend, min(positions, _WIDEST_WINDOW)), labels)


def _from_store(path: Path, labels: Labels) -> Network:
    with Database.open(path, read_only=True) as database, database.reading() as connection:
        if provenance(connection, "neural") is None:
            raise InputError("this store has no neural model to start from", str(path))
        trained = read_network(driver(connection))
    network = Network(trained.encoder, trained.splitter, labels)
    if trained.labels.dependency != labels.dependency:
        return network
    weights, known = network.state_dict(), trained.labels
    outputs = {"tag": (labels.tags, known.tags), "label.output": (labels.chains, known.chains)}
    for name, learned in trained.state_dict().items():
        if rows := outputs.get(name.rpartition(".")[0]):
            for row, label in enumerate(rows[0]):
                if label in rows[1]:
                    weights[name][row] = learned[rows[1].index(label)]
        else:
            weights[name].copy_(learned)
    return network


@contextmanager
def _quietly() -> Iterator[None]:
    """The libraries report each retry, and each weight that the encoder has no use for."""
    had_bars, disabled = (
        transformers_logging.is_progress_bar_enabled(),
        logging.root.manager.disable,
    )
    transformers_logging.disable_progress_bar()
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(disabled)
        if had_bars:
            transformers_logging.enable_progress_bar()
