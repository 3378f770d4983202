"""Lemmas by counts: of whole words, and of the edits that turn a word into its lemma."""
