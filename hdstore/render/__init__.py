"""Trees, tables and explanations for the terminal, SVG and HTML."""
