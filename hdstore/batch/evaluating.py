"""Parses the sentences of stored treebanks, and scores the parses against their trees."""

from collections.abc import Iterator, Sequence

from hdstore.batch.conllu_input import TagColumn, block_sentence
from hdstore.batch.run import parse_stream
from hdstore.errors import InputError
from hdstore.evaluation.attachment import score_blocks
from hdstore.evaluation.files import EVALB_NEEDS_PHRASES
from hdstore.evaluation.parseval import evaluate
from hdstore.evaluation.scores import DependencyScores, Scores
from hdstore.models.cache import ModelCache
from hdstore.models.registry import ModelChoice
from hdstore.parser.results import ParseResult, Sentence
from hdstore.parser.rows import parsed_block
from hdstore.store.corpus import stored_trees, treebanks
from hdstore.trees.formats.conllu import read_block
from hdstore.trees.heads import DependencyHeads

_KINDS = {True: "dependency trees", False: "phrase-structure trees"}


def evaluate_treebanks(
    cache: ModelCache,
    names: Sequence[str],
    choice: ModelChoice,
    *,
    tagged: bool,
    max_length: int | None,
    evalb: bool,
    jobs: int,
    scheduler: str | None,
) -> Scores | DependencyScores:
    if not names:
        raise InputError("name a treebank to parse and score")
    with cache.session() as session:
        gold = list(stored_trees(session.connection, names, max_length))
        counted = [one.name for one in treebanks(session.connection) if not one.held_out]
        finder = session.head_finder
    dependencies = choice.grammar is None and isinstance(finder, DependencyHeads)
    if other := next((one for one in gold if one.format.dependencies != dependencies), None):
        raise InputError(
            f"{other.treebank} has {_KINDS[not dependencies]}, but {choice.name} gives "
            f"{_KINDS[dependencies]} in this store; load it beside a treebank of its own kind"
        )
    if dependencies and evalb:
        raise InputError(EVALB_NEEDS_PHRASES)
    if choice.grammar is None and (seen := [name for name in names if name in counted]):
        cache.reporter.notice(
            f"The model has counted the trees of {', '.join(seen)}, so these scores flatter it. "
            "For a fair test, load other trees with --held-out."
        )

    def parsed(sentences: list[Sentence]) -> Iterator[ParseResult]:
        for done, result in enumerate(
            parse_stream(cache, sentences, choice, 1, jobs, scheduler), 1
        ):
            cache.reporter.progress("Parsing", done, len(sentences))
            yield result

    if dependencies:
        blocks = [read_block(one.original) for one in gold]
        column: TagColumn | None = "upos" if tagged else None
        sentences = [
            block_sentence(block._replace(line=one.id), one.treebank, column)
            for block, one in zip(blocks, gold, strict=True)
        ]
        parses = [parsed_block(result, result.tree, finder) for result in parsed(sentences)]
        return score_blocks(blocks, parses, max_length)
    trees = [one.tree for one in gold]
    results = parsed(
        [Sentence(tuple(tree.words()), tuple(tree.tags()) if tagged else None) for tree in trees]
    )
    return evaluate(trees, [result.tree for result in results], max_length=max_length, evalb=evalb)
