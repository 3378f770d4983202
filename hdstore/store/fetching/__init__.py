"""Public treebanks: which there are, and how each gets from its publisher into a store."""
