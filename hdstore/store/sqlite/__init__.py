"""What every reader and writer needs from SQLite: connections, locks, errors and bulk rows."""
