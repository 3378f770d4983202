"""Reads a grammar that has a rule to a line."""
