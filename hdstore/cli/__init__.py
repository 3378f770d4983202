"""The command line. A command parses its options, calls one library function and prints."""

from hdstore.cli.main import main

__all__ = ["main"]
