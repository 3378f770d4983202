"""Context-free grammars: notations, normal form and checks."""
