"""Keeps the markov model's marks in the store, and indexes its contexts by their features."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

# The marks that every store of an earlier format was counted with.
MARKS = """
coordinated NP|NML|VP|S|ADJP|PP|SBAR|ADVP has CC CONJP
base NP lacks NP
possessive NP has POS
hyphenated NML|ADJP has HYPH
subjectless S lacks NP S SBAR
to VP has TO
participle VP has VBN
gerund VP has VBG
be VB.? word be am is are was were been being 'm 're 's
have VB.? word have has had having 've 'd
subordinating IN under SBAR
preposition TO under PP
indefinite DT word a an
definite DT word the
but CC word but
not RB word not n't
percent NN word %
slash SYM|HYPH word /
dash SYM|HYPH word - −
semicolon [:,] word ;
of IN word of
in IN word in
with IN word with
for IN word for
by IN word by
as IN word as
than IN word than
that IN word that
from IN word from
between IN word between
"""
FEATURES = "label side parent head_child head_tag previous reach brackets sibling tag initial"


def upgrade() -> None:
    marks = op.create_table(
        "markov_mark",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("name", "labels", "test", "items")),
    )
    if op.get_bind().exec_driver_sql("SELECT 1 FROM markov_level").first():
        rules = [line.split(maxsplit=3) for line in MARKS.strip().splitlines()]
        op.execute(marks.insert().values([(id, *rule) for id, rule in enumerate(rules, 1)]))
    op.create_index("markov_context_by_features", "markov_context", ["level_id", *FEATURES.split()])
