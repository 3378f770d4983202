"""The libraries that only the neural model needs."""

from importlib.util import find_spec

from hdstore.errors import HdstoreError


def require_extra() -> None:
    """Call it before importing any module that uses them."""
    if not all(map(find_spec, ("torch", "transformers", "tokenizers", "safetensors"))):
        raise HdstoreError(
            'the neural model needs PyTorch. In hdstore\'s folder, run: pip install ".[neural]"'
        )
