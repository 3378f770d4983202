"""The four treebank models that are parsed exactly."""
