"""The notations that treebanks come in, one module each."""
