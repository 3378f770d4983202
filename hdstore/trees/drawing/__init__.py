"""Trees as pictures, which is also how a Tree draws itself in Jupyter."""
