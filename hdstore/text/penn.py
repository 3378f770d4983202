"""Sentences and tokens by the rules of the Penn Treebank, for trees that came without their text.

Treebanks differ on hyphens, slashes and abbreviations, so there the trees' own words decide.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from hdstore.text.characters import ADDRESS, FULL_STOPS, Span, is_dotted, kinds
from hdstore.text.prose import Token, passages, split_passage
from hdstore.text.typography import penn_spelled

_LONGEST_QUOTATION = 30  # tokens; a longer one is parsed a sentence at a time
_NEVER_LAST = ("Mr", "Mrs", "Ms", "Dr", "Prof", "e.g", "i.e", "vs", "cf")
_CLOSERS = {'"': '"', "(": ")", "[": "]"}

# This runs over the kinds of the characters, so that `a` is any small letter and `9` any digit.
_TOKEN = re.compile(
    rf"""{ADDRESS}++
    | A{{1,3}}\$                                            # US$
    | (?:(?<![^ (=<>])[.+-](?=9))? [Aaox9_]                 # .5 and -3
      (?:[Aaox9mj_]|[-/&.'+](?=[Aaox9])|(?<=9)[,:](?=9)|(?<=[Aa9])\+(?![Aa9]))*+
    | --++ | \.\.++ | `` | '' | [?!]++ | ([=*~+<>$\#])\1++
    | (?<![^ ])[:;]-?[()](?![^ ])                           # a smiley
    | [^ ](?:m|j[^ ])*+""",
    re.VERBOSE,
)
_CLITIC = re.compile(
    r"(?<=\w)(?:n't|'(?:s|m|d|ll|re|ve))(?=(?:'(?:d|ll|ve)){0,2}$)"
    r"|(?<=^can)not$|(?<=^gon|^wan)na$|(?<=^got)ta$|(?<=^gim|^lem)me$",
    re.IGNORECASE,
)
_ELISION = re.compile(r"'(?:s|m|d|ll|re|ve|em|tis|twas|til|cause|\d\ds)\b", re.IGNORECASE)
_JOINER = re.compile(r"(?<![^-/])([^-/]++)([-/])(?=.)")
_OPENER = re.compile(
    r"(?:A|An|The|Th(?:is|at|ese|ose|ere|en|ey|eir)|I|He|She|It|We|You|His|Her|Its|Our|My|Your"
    r"|And|But|Or|So|Yet|If|As|In|On|At|For|To|By|With|From|After|Before|Since|Although|Because"
    r"|However|Now|Here|Some|Many|Most|All|Both|Each|No|Not|Wh(?:at|en|ere|ile|o|y)|How)(?![\w.])"
)


@dataclass(frozen=True)
class PennTokenizer:
    count: Callable[[str], int] = lambda word: 0  # how often the treebank has a word
    # P(split) at a hyphen or slash, by the mark and the part before it; by '' for any other part.
    hyphenations: Mapping[tuple[str, str], float] = field(default_factory=dict)

    def opens_sentences(self, word: str) -> bool:
        return bool(_OPENER.match(word))

    def splits_unspaced_text(self) -> bool:
        return False

    def sentences(self, text: str) -> list[list[Token]]:
        tokens = [Token(*span) for span in self._spans(text)]
        forms = [text[token.start : token.end] for token in tokens]
        sentences: list[list[Token]] = []
        first, protected_to = 0, -1
        may_end = False
        for at, (token, form) in enumerate(zip(tokens, forms, strict=True)):
            is_joined = at > 0 and tokens[at - 1].end == token.start
            if may_end and not (is_joined and form in (*"\"')]}»", "''")):
                may_end = False
                if at > protected_to and self._begins_after(forms[at - 1], forms[at : at + 2]):
                    sentences.append(tokens[first:at])
                    first = at
            may_end = may_end or form[-1] in FULL_STOPS
            if form in _CLOSERS and at > protected_to and not is_joined:
                ahead = forms[at + 1 : at + _LONGEST_QUOTATION]
                if _CLOSERS[form] in ahead:
                    protected_to = at + 1 + ahead.index(_CLOSERS[form])
        return [*sentences, tokens[first:]] if tokens else []

    def _begins_after(self, last: str, following: list[str]) -> bool:
        word = following[-1] if following[0] in (*_CLOSERS, "'", "``") else following[0]
        if last[-1] in ".…" and last != ".":  # an abbreviation or an ellipsis
            return self.opens_sentences(word) and last[:-1] not in _NEVER_LAST
        if word.islower() and word.isalpha():
            return last == "." and self.opens_sentences(word.capitalize())
        return following[0] not in (*",;:.—)]", "--")

    def _spans(self, text: str) -> Iterator[Span]:
        shapes, at = kinds(text), 0
        while found := _TOKEN.search(shapes, at):
            start, at = found.span()
            if not text[start:at][-1].isalnum() and shapes[at - 1] != "m":
                if not text[start - 1 : start].isalnum() and (
                    elided := _ELISION.match(text, start)
                ):
                    at = elided.end()
                yield start, at
                continue
            if text.startswith(".", at) and not text.startswith("...", at):
                at += self._keeps_stop(text[start:at], text[at + 1 : at + 30])
            for cut in self._cuts(text[start:at], start):
                if cut > start:
                    yield start, cut
                    start = cut
            yield start, at

    def _keeps_stop(self, word: str, rest: str) -> bool:
        word = word if is_dotted(word) else re.split("[-/]", word)[-1]
        if word in _NEVER_LAST or is_dotted(word):
            return True
        if self.count(f"{word}.") > self.count(word) + 1:
            return True
        following = rest.lstrip(" \"')]")
        if not following.strip() or rest.startswith('"') or self.opens_sentences(following):
            return False
        if word.islower() and following[0].isupper():
            return False  # `me` and `ill`, rather than Maine and Illinois
        return word.isalpha() and (following[0] in ",;:" or _is_abbreviation(word))

    def _cuts(self, word: str, start: int) -> list[int]:
        """Around each hyphen and slash that the treebank splits at, and before each clitic."""
        cuts = [clitic.start() for clitic in _CLITIC.finditer(word)]
        for joint in _JOINER.finditer(word):
            before, mark = joint.groups()
            usual = self.hyphenations.get((mark, ""), 0.0)
            if self.hyphenations.get((mark, before.lower()), usual) > 0.5:
                cuts += joint.span(2)
        return sorted(start + cut for cut in cuts)


@lru_cache(maxsize=10_000)
def _is_abbreviation(word: str) -> bool:
    import sentencex

    return len(list(sentencex.segment("en", f"It was {word}. Smith left."))) == 1


def tokenize(text: str) -> list[tuple[str, ...]]:
    """The sentences of English prose, each as its Penn Treebank tokens."""
    tokenizer, sentences = PennTokenizer(), []
    for passage in passages(text, tokenizer):
        for tokens in split_passage(passage.text, tokenizer):
            spans = [(token.start, token.end) for token in tokens]
            sentences.append(penn_spelled([passage.text[start:end] for start, end in spans], spans))
    return sentences
