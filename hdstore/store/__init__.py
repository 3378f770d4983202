"""The SQLite store: schema, connections, loading, counts and search."""
