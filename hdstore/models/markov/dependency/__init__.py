"""The markov model of dependency trees: its events, its search and its trees."""
