"""`hdstore train reranker`: candidates from held-out folds, and the fit of their weights."""
