"""Imported grammars: their tables, their commands, and parsing with them."""
