"""The count tables of the `markov` model. One pair of tables serves every back-off level."""

from sqlalchemy import Column, Index, Table, Text

from hdstore.store.schema import key, metadata, number, string

# What a context may hold. A level uses some of these, and leaves the others 0.
FEATURES = (
    "label",
    "parent",
    "head_child",
    "head_tag",
    "side",
    "previous",
    "reach",
    "brackets",
    "sibling",
    "tag",
    "initial",
    "upos",
    "earlier",
    "punctuation",
)

DEFAULT_SETTINGS = {
    "markov_head_discount": 0.75,
    "markov_head_strength": 2.0,
    "markov_sibling_discount": 0.75,
    "markov_sibling_strength": 2.5,
    "markov_tag_discount": 0.75,
    "markov_tag_strength": 3.0,
    "markov_word_discount": 0.9,
    "markov_word_strength": 5.0,
    "markov_lexicon_discount": 0.5,
    "markov_lexicon_strength": 0.3,
    "markov_casing_discount": 0.5,
    "markov_casing_strength": 1.0,
    "markov_coarse_sibling_discount": 0.5,
    "markov_coarse_sibling_strength": 0.0,
    "markov_tag_before_strength": 1.0,
    "markov_tag_before_head_strength": 1.0,
    "markov_tag_after_strength": 1.0,
    "markov_class_0": 0.002,
    "markov_class_1": 0.03,
    "markov_class_2": 0.07,
    "markov_class_3": 0.2,
    "markov_class_4": 0.3,
    "markov_class_5": 0.4,
    # For dependency trees only.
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
    "markov_edge_word_power": 0.8,
    "markov_agreement_power": 1.0,
    "markov_relation_power": 0.2,
}

markov_level = Table(
    "markov_level",
    metadata,
    key("id"),
    string("factor"),
    string("features"),  # between spaces
    number("lexical"),
    number("counted_from", nullable=True),
    string("discount_setting", nullable=True),
    string("strength_setting", nullable=True),
)

# The columns are those of a line of data/english.marks.
markov_mark = Table(
    "markov_mark",
    metadata,
    key("id"),
    string("name"),
    string("labels"),  # a regular expression
    string("test"),
    string("items"),  # labels or words, between spaces
)

markov_symbol = Table(
    "markov_symbol",
    metadata,
    key("id"),
    string("label"),
    string("marks"),  # between spaces
    number("is_tag"),
    number("n"),
)

markov_word = Table(
    "markov_word",
    metadata,
    key("id"),
    string("text", unique=True),  # lower-cased
    string("class"),  # its narrowest unknown-word class
    number("tags"),  # how many it was seen under
)

markov_context = Table(
    "markov_context",
    metadata,
    key("id"),  # a hash of the level and the features, so the parser can compute it
    number("level_id"),
    *(number(feature) for feature in FEATURES),
    # For the views, which cannot compute an id.
    Index(
        "markov_context_by_features",
        *dict.fromkeys(("level_id", "label", "side", *FEATURES)),
    ),
)

# The key puts all that a sentence needs for one word in two ranges.
markov_count = Table(
    "markov_count",
    metadata,
    key("given_id"),  # the word in the context, or 0
    key("word_id"),  # the outcome if it is a word, or 0
    key("context_id"),
    key("outcome"),  # a symbol or a casing; 0 for STOP or a word
    key("level_id"),  # the context's, so that a view skips other levels' rows before its joins
    number("n"),
    sqlite_with_rowid=False,
)

markov_total = Table(
    "markov_total",
    metadata,
    key("given_id"),
    key("context_id"),
    key("level_id"),  # the context's, here too to save a join
    number("n"),
    number("outcomes"),  # how many distinct ones
    sqlite_with_rowid=False,
)

# Classes count distinct (word, tag) pairs, since new words behave like rare ones.
markov_class = Table(
    "markov_class",
    metadata,
    Column("name", Text, primary_key=True),
    string("parent", nullable=True),
    number("depth"),
    number("n"),
    sqlite_with_rowid=False,
)

markov_class_count = Table(
    "markov_class_count",
    metadata,
    Column("class", Text, primary_key=True),
    key("tag_id"),
    number("n"),
    sqlite_with_rowid=False,
)
