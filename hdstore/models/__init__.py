"""Probability models: the events that each counts and the views that it reads."""
