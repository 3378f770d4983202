"""PARSEVAL scoring."""
