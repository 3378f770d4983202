"""A trained choice among the other models' best parses."""
