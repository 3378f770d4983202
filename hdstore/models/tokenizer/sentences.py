"""Raw text as sentences to parse, each with its offsets and with its rows of CoNLL-U."""

from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from hdstore.parser.results import Sentence
from hdstore.progress import Reporter
from hdstore.text.characters import UNSPACED, Span, kinds, plain
from hdstore.text.prose import Passage, Token, Tokenizer, passages, split_passage
from hdstore.trees.formats.conllu import BLANK, Block, Row

_LONGER_THAN_A_NAME = UNSPACED * 6
_CANNOT_SPLIT = (
    "This text has no spaces between its words, and the store cannot find them. "
    "Load a CoNLL-U treebank of its language, or give tokens with spaces between."
)


def raw_sentences(
    text: str | Iterable[str], tokenizer: Tokenizer, reporter: Reporter, source: str | None
) -> Iterator[Sentence]:
    """A blank line is a sentence with no tokens."""
    may_warn = not tokenizer.splits_unspaced_text()
    for passage in passages(text, tokenizer, source):
        if may_warn and _LONGER_THAN_A_NAME in kinds(passage.text).replace("m", UNSPACED):
            reporter.notice(_CANNOT_SPLIT)
            may_warn = False
        sentences = split_passage(passage.text, tokenizer)
        if not sentences:
            yield Sentence((), offsets=())
        for tokens in sentences:
            yield _sentence(passage, tokens)


def _sentence(passage: Passage, tokens: list[Token]) -> Sentence:
    block, text = Block(passage.line, [], [], []), []
    offsets: list[Span] = []
    for start, end, words in tokens:
        form = " ".join(passage.text[start:end].split())
        is_spaced = not kinds(passage.text[end : end + 1]).strip()
        misc, first = BLANK if is_spaced else "SpaceAfter=No", len(block.words) + 1
        text.append(f"{form} " if is_spaced else form)
        if not words:
            block.words.append(Row(str(first), form, misc=misc))
            offsets.append((passage.start + start, passage.start + end))
            continue
        block.multiwords.append(Row(f"{first}-{first + len(words) - 1}", form, misc=misc))
        if sum(map(len, words)) == end - start and "".join(words) == plain(form):
            # The words are parts of the token, so each has a place and a spelling of its own.
            places = list(pairwise(accumulate(map(len, words), initial=start)))
            words = tuple(passage.text[one:other] for one, other in places)
        else:
            places = [(start, end)] * len(words)
        block.words.extend(Row(str(number), word) for number, word in enumerate(words, first))
        offsets += [(passage.start + one, passage.start + other) for one, other in places]
    block.comments.append(f"# text = {''.join(text).rstrip()}")
    return Sentence(tuple(row.form for row in block.words), source=block, offsets=tuple(offsets))
