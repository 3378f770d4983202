"""The counts of how the text of the counted trees is split into sentences, tokens and words."""

from hdstore.store.schema import clustered, key, number, text_key

DEFAULT_SETTINGS: dict[str, float] = {"tokenizer_prior": 1.0, "tokenizer_power": 0.6}

# Of the `n` places that had this context, `cuts` were boundaries. contexts.py has the levels.
boundary_count = clustered(
    "boundary_count",
    text_key("decision"),
    text_key("level"),
    text_key("context"),
    number("n"),
    number("cuts"),
)

# A token and its words, in lower case. `words` has spaces between, and is '' for a whole token.
form_count = clustered(
    "form_count", text_key("form"), text_key("words"), key("multiword"), number("n")
)
