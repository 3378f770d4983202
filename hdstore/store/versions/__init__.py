"""A store's format, its upgrade, and the views that each version of hdstore installs."""
