"""The compiled passes of the `markov` parser. They know only arrays, and allocate nothing."""
