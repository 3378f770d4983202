"""The latent model's tables. They keep their own words and labels, so outlive an unload.

`n` is an expected count, and `types` counts each distinct word of a tag once,
shared out among the tag's states. States are numbered from 0.
"""

from sqlalchemy import Table

from hdstore.store.schema import clustered, key, metadata, number, real, string, text_key

DEFAULT_SETTINGS: dict[str, float] = {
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


# Grammars that `prune` narrow the search, coarsest first. The others choose the parse together.
latent_grammar = Table("latent_grammar", metadata, key("id"), number("rounds"), number("prunes"))

latent_symbol = Table(
    "latent_symbol",
    metadata,
    key("id"),
    string("text"),  # 'NP'; '@NP' for its first children; "VP'" for an only child
    string("label"),
    string("kind"),  # 'tag', 'phrase', 'part', or 'nothing' for a unary rule's left child
    number("depth"),  # of a phrase: how many unary rules stand straight above it
    number("n"),
    number("types"),
)

latent_rule = Table(
    "latent_rule",
    metadata,
    key("id"),
    string("text"),  # 'NP -> @NP NN'
    number("parent_id"),
    number("left_id"),
    number("right_id"),
    number("n"),
)

# A word is lower-cased. Its class is its shape with the longest suffix that enough words share.
latent_class = Table(
    "latent_class", metadata, key("id"), string("shape"), string("suffix"), number("words")
)
latent_word = Table(
    "latent_word", metadata, key("id"), string("text", unique=True), number("class_id")
)
latent_word_tag = clustered("latent_word_tag", key("word_id"), key("symbol_id"), number("n"))
latent_class_tag = clustered("latent_class_tag", key("class_id"), key("symbol_id"), number("types"))

latent_state = clustered(
    "latent_state", key("symbol_id"), key("grammar_id"), key("state"), real("n"), real("types")
)

latent_rule_count = clustered(
    "latent_rule_count",
    key("grammar_id"),
    key("rule_id"),
    key("state"),
    key("left_state"),
    key("right_state"),
    real("n"),
)

# The same counts, summed over the states of the rule's other two symbols.
latent_rule_total = clustered(
    "latent_rule_total",
    key("grammar_id"),
    key("rule_id"),
    key("place"),  # 0 for the parent, 1 for the left child, 2 for the right
    key("state"),
    real("n"),
)

latent_word_count = clustered(
    "latent_word_count",
    key("word_id"),
    key("symbol_id"),
    key("grammar_id"),
    key("state"),
    real("n"),
)

latent_class_count = clustered(
    "latent_class_count",
    key("class_id"),
    key("symbol_id"),
    key("grammar_id"),
    key("state"),
    real("types"),
)

# Every state of every tag has a row for each casing.
latent_casing_count = clustered(
    "latent_casing_count",
    key("symbol_id"),
    text_key("casing"),
    key("grammar_id"),
    key("state"),
    real("n"),
)
