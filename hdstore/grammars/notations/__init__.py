"""The notations that grammars are written in, read and written."""
