"""How large an input may be. Each limit is far above real use, and docs/formats.md lists them."""

MAX_SENTENCE_WORDS = 500  # for parsing, whose chart grows with the square of the length
MAX_TOKEN_CHARACTERS = 5_000
MAX_LINE_CHARACTERS = 1_000_000  # where a file is read a line at a time

MAX_TREE_WORDS = 10_000
MAX_TREE_DEPTH = 2_000
MAX_TREE_CHARACTERS = 2_000_000
ORIGINAL_NODE_BITS = 21  # enough to number the nodes of the longest tree; stores depend on it

MAX_FILE_BYTES = 256 * 2**20  # once unpacked
MAX_ARCHIVE_BYTES = 2048 * 2**20  # all the files of one .zip, once unpacked
