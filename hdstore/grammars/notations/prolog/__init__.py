"""Reads a Prolog DCG: its terms, then its rules and facts, then every use of each rule."""
