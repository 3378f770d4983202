"""The neural model's table: the files of its network, which is empty until one is trained."""

from sqlalchemy import Column, LargeBinary, Table

from hdstore.store.schema import key, metadata, text_key

# The network's share of the mixture; the markov model has the rest.
DEFAULT_SETTINGS = {"neural_share": 0.6}

# A file is cut into parts, since a large encoder is over SQLite's limit for one value.
neural_file = Table(
    "neural_file",
    metadata,
    text_key("name"),
    key("part"),
    Column("content", LargeBinary, nullable=False),
)
