"""The one layer that turns paths and bytes into text, for every reader."""
