"""Function tags, such as the SBJ of NP-SBJ, for the phrases of a finished parse."""
