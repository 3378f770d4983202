"""The reranker's tables: its features, and the weight of each opinion."""

from hdstore.store.schema import clustered, number, real, text_key

# A feature is a kind and its text, such as 'attachment' and 'VP ate with gusto'.
reranker_feature = clustered(
    "reranker_feature", text_key("kind"), text_key("text"), real("weight"), number("sentences")
)

# The weight of each model's opinion of a candidate, and of the sum of its features.
reranker_score = clustered("reranker_score", text_key("name"), real("weight"))
