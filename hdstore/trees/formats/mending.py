"""Rewrites loose brackets as strict Penn brackets, so that no word is lost to the clean-up."""

import re

from hdstore.text.words import escape_brackets, split_tokens

TRACE = re.compile(r"\*(?:[A-Z?]++\*|pro\*|0\*)?(?:-[0-9]++)?")

_UNKNOWN_TAG = "X"
_STTS_TAG = re.compile(r"\(\$\((?=(?:##\S*+)?[ \t]++(?:[^\s()]++|[()])\))")
_OPENING_AS_WORD = re.compile(
    r"""\( (?: ( \( | -LRB- | \$-LRB- | (?<=\)[ ]\() [^\s()]++ ) [ \t]++ \(\)
             | (?! (?:TOP|V?ROOT|S1) \s ) ( [^\s()]++ ) [ \t]++ \(\) (?!\))  # not a failed parse
           )""",
    re.VERBOSE,
)
_CLOSING_AS_WORD = re.compile(r"\((\)|[^\s()]++)[ \t]++\)\)")
_TAGS_OF_CLOSING = {")", "-RRB-", "$-LRB-"}
_LONE_PUNCTUATION = re.compile(r"\(([^\w\s()*\N{EMPTY SET}]++)\)")
_LONE_BRACKET = re.compile(r"\(([()])\)")
_WORD_BESIDE_PHRASE = re.compile(r"\(\s*+[^\s()]++\s++[^\s()][^()]*+\(|\)\s*+[^\s()]")


def escape_raw_brackets(text: str) -> str:
    """Escapes the tag `$(`, and the round brackets that are words in `(( ()` and `(PUNCT ))`."""
    if not any(sign in text for sign in ("()", "($(", "(-RRB- ))")):
        return text
    tags = set(_TAGS_OF_CLOSING)

    def opening(found: re.Match[str]) -> str:
        tags.add(tag := found[1] or found[2])
        return f"({escape_brackets(tag)} -LRB-)"

    def closing(found: re.Match[str]) -> str:
        """Under any other tag, it is a lost word and the end of a phrase."""
        return f"({escape_brackets(found[1])} -RRB-)" if found[1] in tags else found[0]

    text = _OPENING_AS_WORD.sub(opening, _STTS_TAG.sub("($-LRB-", text))
    return _CLOSING_AS_WORD.sub(closing, text)


def escape_lone_brackets(text: str) -> str:
    """For notations in which a word may have brackets of its own: `(()` and `())`."""
    return _LONE_BRACKET.sub(lambda found: f"({escape_brackets(found[1])})", text)


def tag_punctuation(text: str) -> str:
    """`(.)` is a word that is its own tag, and never an empty constituent."""
    return _LONE_PUNCTUATION.sub(r"(\1 \1)", text)


def tag_words_beside_phrases(tree: str) -> str:
    """Only a word beside a phrase proves that words go untagged: `(NN a b)` may be a slip."""
    return tag_words(tree) if _WORD_BESIDE_PHRASE.search(tree) else tree


def tag_words(tree: str) -> str:
    """Gives a tag to each word that shares its bracket with other words or with phrases."""
    pieces = []
    for piece in tree.split("(")[1:]:
        inside, *after = piece.split(")")
        label, *words = (split_tokens(inside) if after else inside.split()) or [""]
        is_trace = len(words) == 1 and label != "-NONE-" and TRACE.fullmatch(words[0])
        if len(words) > 1 or not after or (is_trace and words != ["*"]) or "-SBJ" in label:
            inside = label + "".join(_tagged(word, label) for word in words)
        following = ("".join(map(_tagged, run.split())) for run in after)
        pieces.append(")".join([inside, *following]))
    return " ".join(f"({piece}" for piece in pieces)


def _tagged(word: str, parent: str = "") -> str:
    if TRACE.fullmatch(word) or (word == "0" and parent.startswith(("SBAR", "WH"))):
        return f" (-NONE- {word})"
    return f" ({_UNKNOWN_TAG if any(map(str.isalnum, word)) else word} {word})"
