"""The counts of the lemmas in the counted dependency trees."""

from sqlalchemy import Index

from hdstore.store.schema import clustered, key, number, text_key

DEFAULT_SETTINGS: dict[str, float] = {"lemma_prior": 2.0, "lemma_bonus": 100.0}

# `folded` is the word in lower case, and `subtag` its XPOS and features, or '' if it has neither.
lemma_count = clustered(
    "lemma_count",
    *map(text_key, ("folded", "tag", "word", "subtag", "lemma")),
    key("opens_sentence"),
    number("n"),
)
Index("lemma_count_by_lemma", lemma_count.c.lemma, lemma_count.c.tag)

# `n` counts rows of `lemma_count`, not tokens, as rare words say most about unseen ones.
# The subtag '' stands for all. edits.py has the parts and their contexts.
edit_count = clustered(
    "edit_count",
    *map(text_key, ("part", "tag", "subtag", "context", "removed", "added")),
    number("n"),
)
