"""Keeps the markov model's tables in step with the trees."""
