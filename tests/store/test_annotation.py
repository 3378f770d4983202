"""What a treebank says beyond its cleaned trees: the tables, the views and the exports."""
