"""Tree search: Tregex patterns, compiled to SQL over the node table."""
