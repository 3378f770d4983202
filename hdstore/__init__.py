"""A treebank and statistics store in SQLite, with a parser that reads its SQL views."""
