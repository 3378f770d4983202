"""From files to rows and counts: load, unload, rebuild and check."""
