"""Parsing many sentences in order: in this process, in several, or on a Dask cluster."""
