"""Splits raw text into sentences, tokens and words as the counted treebanks do."""
