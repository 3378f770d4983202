"""Adds the tables of the trained models: latent grammars and the reranker."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

SETTINGS = {
    "latent_rule_prior": 3.0,
    "latent_rule_mix": 0.005,
    "latent_pair_prior": 8.0,
    "latent_child_prior": 2.0,
    "latent_word_discount": 0.95,
    "latent_word_mix": 0.15,
    "latent_class_prior": 100.0,
    "latent_unknown_share": 0.3,
    "latent_new_tag_share": 0.2,
    "latent_casing_prior": 50.0,
}

# Each table's key, then its other columns. A column holds integers unless its type follows a colon.
TABLES = {
    "trained_model": ("name:text", "seed trees"),
    "trained_file": ("model:text sha256:text", "path:text"),
    "latent_grammar": ("id", "rounds prunes"),
    "latent_symbol": ("id", "text:text label:text kind:text depth n types"),
    "latent_rule": ("id", "text:text parent_id left_id right_id n"),
    "latent_class": ("id", "shape:text suffix:text words"),
    "latent_word": ("id", "text:text:unique class_id"),
    "latent_word_tag": ("word_id symbol_id", "n"),
    "latent_class_tag": ("class_id symbol_id", "types"),
    "latent_state": ("symbol_id grammar_id state", "n:real types:real"),
    "latent_rule_count": ("grammar_id rule_id state left_state right_state", "n:real"),
    "latent_rule_total": ("grammar_id rule_id place state", "n:real"),
    "latent_word_count": ("word_id symbol_id grammar_id state", "n:real"),
    "latent_class_count": ("class_id symbol_id grammar_id state", "types:real"),
    "latent_casing_count": ("symbol_id casing:text grammar_id state", "n:real"),
    "reranker_feature": ("kind:text text:text", "weight:real sentences"),
    "reranker_score": ("name:text", "weight:real"),
}
TYPES: dict[str, Any] = {"": sa.Integer, "text": sa.Text, "real": sa.REAL}


def upgrade() -> None:
    for name, (key, others) in TABLES.items():
        columns = [column(text, primary_key=True, autoincrement=False) for text in key.split()]
        columns += [column(text, nullable=False) for text in others.split()]
        op.create_table(name, *columns, sqlite_with_rowid=key == "id")
    for name, value in SETTINGS.items():
        # A user may have thought of the same name first.
        op.execute(f"INSERT OR IGNORE INTO settings VALUES ('{name}', {value})")


def column(text: str, **options: Any) -> sa.Column[Any]:
    name, kind, unique = [*text.split(":"), "", ""][:3]
    return sa.Column(name, TYPES[kind], unique=bool(unique), **options)
