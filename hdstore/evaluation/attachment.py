"""Attachment scores, and the other figures of the CoNLL 2018 shared task (Zeman et al. 2018)."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from os.path import commonprefix

from hdstore.errors import InputError
from hdstore.evaluation.alignment import pairs_of_trees
from hdstore.evaluation.scores import DependencyScores, Matches
from hdstore.evaluation.word_alignment import Document, Span, Word, align
from hdstore.trees.formats.conllu import BLANK, Block, Row
from hdstore.trees.tree import Tree
from hdstore.trees.writing import conllu_block


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


# The shared task's own lists, which later versions of Universal Dependencies do not change.
_UNIVERSAL_FEATURES = _names("""
    Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person
    Polarity Polite Poss PronType Reflex Tense VerbForm Voice""")
_CONTENT_RELATIONS = _names("""
    acl advcl advmod amod appos ccomp compound conj csubj dep discourse dislocated expl fixed flat
    goeswith iobj list nmod nsubj nummod obj obl orphan parataxis reparandum root vocative xcomp""")
_FUNCTION_RELATIONS = _names("aux case cc clf cop det mark")

_OF_ALL_WORDS = ("words", "upos", "xpos", "features", "all_tags", "lemmas", "uas", "las")
_OF_CONTENT_WORDS = ("clas", "mlas", "blex")
_CHARACTERS_SHOWN = 20


def evaluate_dependencies(
    gold_trees: Iterable[Tree], test_trees: Iterable[Tree | None], *, max_length: int | None = None
) -> DependencyScores:
    """Score each dependency tree against its gold tree; None stands for a failed parse."""
    gold, test = [], []
    for pair in pairs_of_trees(gold_trees, test_trees):
        gold.append(conllu_block(pair.gold))
        unparsed = [Row(row.id, row.form) for row in gold[-1].words]
        test.append(conllu_block(pair.test) if pair.test else Block(1, [], unparsed, []))
    return score_blocks(gold, test, max_length)


def score_blocks(
    gold_blocks: Sequence[Block],
    test_blocks: Sequence[Block],
    max_length: int | None = None,
    test_sources: Sequence[str] | None = None,
) -> DependencyScores:
    """Both must spell one text, however they split it. `test_sources` has each block's file."""
    is_kept = [max_length is None or len(block.words) <= max_length for block in gold_blocks]
    if not any(is_kept):
        within = "" if max_length is None else f" of at most {max_length} words"
        raise InputError(f"there is no gold tree{within} to score")
    has_all = len(test_blocks) == len(gold_blocks)
    kept = [index for index in range(len(test_blocks)) if not has_all or is_kept[index]]
    gold = Document([block for block, keep in zip(gold_blocks, is_kept, strict=True) if keep])
    test = Document([test_blocks[index] for index in kept])
    if gold.text != test.text:
        sentence, problem = _first_difference(gold, test)
        if test_sources is None:
            raise InputError(f"in sentence {kept[sentence] + 1}, {problem}")
        raise InputError(problem, test_sources[kept[sentence]], test_blocks[kept[sentence]].line)
    return _score(gold, test)


def _score(gold: Document, test: Document) -> DependencyScores:
    counts = {
        "tokens": _same_spans(gold.tokens, test.tokens),
        "sentences": _same_spans(gold.sentences, test.sentences),
    }
    relations: defaultdict[str, Matches] = defaultdict(Matches)
    for word in gold.words:
        relations[_relation(word)].gold += 1
    for word in test.words:
        relations[_relation(word)].test += 1
    content = [relations[name] for name in _CONTENT_RELATIONS & relations.keys()]
    for name in _OF_ALL_WORDS:
        counts[name] = Matches(len(gold.words), len(test.words))
    for name in _OF_CONTENT_WORDS:
        counts[name] = Matches(sum(one.gold for one in content), sum(one.test for one in content))
    gold_of = {given: right for right, given in align(gold.words, test.words)}
    for given, right in gold_of.items():
        verdicts = _verdicts(right, given, gold_of)
        relations[_relation(right)].matched += verdicts["las"]
        for name, is_right in verdicts.items():
            counts[name].matched += is_right
    relations.pop(BLANK, None)
    figures = {name: matches.f1 for name, matches in counts.items()}
    return DependencyScores(**figures, counts=counts, relations=dict(relations))


def _verdicts(right: Word, given: Word, gold_of: Mapping[Word, Word]) -> dict[str, bool]:
    """For each figure, whether this word counts as right."""
    upos, xpos = right.row.upos == given.row.upos, right.row.xpos == given.row.xpos
    features = _features(right.row.feats) == _features(given.row.feats)
    lemma = right.row.lemma in (BLANK, given.row.lemma)
    if right.head and given.head:
        uas = gold_of.get(given.head) is right.head
    else:
        uas = right.row.head == given.row.head == "0"
    las = uas and _relation(right) == _relation(given)
    clas = las and _relation(right) in _CONTENT_RELATIONS
    mlas = clas and upos and features and _same_function_words(right, given, gold_of)
    return {
        "words": True,
        "upos": upos,
        "xpos": xpos,
        "features": features,
        "all_tags": upos and xpos and features,
        "lemmas": lemma,
        "uas": uas,
        "las": las,
        "clas": clas,
        "mlas": mlas,
        "blex": clas and lemma,
    }


def _same_function_words(right: Word, given: Word, gold_of: Mapping[Word, Word]) -> bool:
    def described(head: Word) -> list[object]:
        return [
            (gold_of.get(word, word), _relation(word), word.row.upos, _features(word.row.feats))
            for word in head.dependents
            if _relation(word) in _FUNCTION_RELATIONS
        ]

    return described(right) == described(given)


def _relation(word: Word) -> str:
    """Without its subtype: `nmod` for `nmod:poss`."""
    return word.row.deprel.partition(":")[0]


@lru_cache(maxsize=10_000)
def _features(feats: str) -> tuple[str, ...]:
    named = (one for one in feats.split("|") if one.partition("=")[0] in _UNIVERSAL_FEATURES)
    return tuple(sorted(named))


def _same_spans(gold: Sequence[Span], test: Sequence[Span]) -> Matches:
    return Matches(len(gold), len(test), len(set(gold) & set(test)))


def _first_difference(gold: Document, test: Document) -> tuple[int, str]:
    """The index of the test sentence in which the texts part, and how they do."""
    at = len(commonprefix([gold.text, test.text]))  # noqa: RUF071 (characters are meant)
    right, given = (
        f'"{text[at : at + _CHARACTERS_SHOWN]}"' if text[at:] else "no more text"
        for text in (gold.text, test.text)
    )
    sentence = max(bisect_right(test.sentences, at, key=lambda span: span[0]) - 1, 0)
    return sentence, (
        f"the gold trees go on with {right} but the parses with {given}, spaces apart; "
        "parse the gold trees' own text, all of it and in order"
    )
