"""Adds the conditions and settings that the markov model has for dependency trees."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

OLD = "label side parent head_child head_tag previous reach brackets sibling tag initial"
NEW = ("upos", "earlier", "punctuation")
SETTINGS = {
    "markov_upos_discount": 0.85,
    "markov_upos_strength": 6.0,
    "markov_tagger_discount": 0.85,
    "markov_tagger_strength": 6.0,
    "markov_tagger_word_discount": 0.9,
    "markov_tagger_word_strength": 10.0,
    "markov_evidence_discount": 0.85,
    "markov_evidence_strength": 3.0,
    "markov_coarse_step_discount": 0.85,
    "markov_coarse_step_strength": 1.0,
    "markov_tagger_power": 0.4,
    "markov_marker_power": 1.0,
    "markov_valency_power": 0.5,
    "markov_next_word_power": 0.6,
    "markov_agreement_power": 1.0,
    "markov_relation_power": 0.2,
}


def upgrade() -> None:
    op.drop_index("markov_context_by_features")
    for name in NEW:
        column = sa.Column(name, sa.Integer, nullable=False, server_default="0")
        op.add_column("markov_context", column)
    with op.batch_alter_table("markov_context") as table:
        for name in NEW:
            table.alter_column(name, server_default=None)
    op.create_index(
        "markov_context_by_features", "markov_context", ["level_id", *OLD.split(), *NEW]
    )
    insert = "INSERT OR IGNORE INTO settings VALUES (?, ?)"
    op.get_bind().exec_driver_sql(insert, list(SETTINGS.items()))
