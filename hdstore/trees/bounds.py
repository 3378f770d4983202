"""The limits on a tree's size, which hold for every reader."""

from hdstore import limits
from hdstore.errors import InputError


def too_deep() -> InputError:
    return InputError(f"brackets nest deeper than the limit of {limits.MAX_TREE_DEPTH:,}")


def too_long() -> InputError:
    limit = f"{limits.MAX_TREE_CHARACTERS:,} characters"
    return InputError(f"this tree is longer than the limit of {limit}; split it")


def check_token(token: str) -> None:
    if len(token) > limits.MAX_TOKEN_CHARACTERS:
        raise InputError(
            f"the token that starts {token[:20]!r} is longer than the limit of "
            f"{limits.MAX_TOKEN_CHARACTERS:,} characters; shorten it"
        )


def check_length(words: int) -> None:
    if words > limits.MAX_TREE_WORDS:
        raise InputError(
            f"this tree has {words:,} words, over the limit of {limits.MAX_TREE_WORDS:,}; "
            "split it into sentences"
        )


def check_size(text: str) -> None:
    if len(text) > limits.MAX_TREE_CHARACTERS:
        raise too_long()
