"""Scoring parses against gold trees: by PARSEVAL, or as the CoNLL 2018 shared task does."""
