"""Scores a file of parses against one of gold trees, in the way that suits their kind."""

from collections.abc import Iterator
from pathlib import Path

from hdstore.errors import InputError
from hdstore.evaluation.alignment import TreeFile, pairs_of_files, report_counted_root
from hdstore.evaluation.attachment import score_blocks
from hdstore.evaluation.parseval import score_pairs
from hdstore.evaluation.scores import DependencyScores, Scores
from hdstore.progress import SILENT, Reporter
from hdstore.text.decoding import decode_trees
from hdstore.text.files import STDIN, display_name
from hdstore.text.sources import find_sources
from hdstore.trees.formats.conllu import Block, read_block
from hdstore.trees.formats.table import format_of
from hdstore.trees.reading import read_trees

EVALB_NEEDS_PHRASES = "these are dependency trees, which evalb does not score; leave out --evalb"


def evaluate_files(
    gold: str | Path,
    test: str | Path,
    *,
    max_length: int | None = None,
    evalb: bool = False,
    encoding: str | None = None,
    reporter: Reporter = SILENT,
) -> Scores | DependencyScores:
    """`evaluate` over files or folders of trees. A blank line or `(())` is a failed parse.

    Dependency trees get `DependencyScores`, and may split their text differently.
    """
    if str(gold) == str(test) == STDIN:
        raise InputError("only one of the two files can be standard input")
    gold_files, test_files = _read(gold, encoding), _read(test, encoding)
    filled = [file for file in gold_files + test_files if file.text.strip()]
    dependencies = [file for file in filled if format_of(file.text, file.name).dependencies]
    if not dependencies:
        if evalb:
            report_counted_root(filled, reporter)
        pairs = pairs_of_files(gold_files, test_files, (str(gold), str(test)), max_length)
        return score_pairs(pairs, max_length, evalb)
    if others := [file for file in filled if file not in dependencies]:
        raise InputError(
            f"this is not CoNLL-U, as {dependencies[0].name} is; "
            "`hdstore parse` and `hdstore export` write that with --format conllu",
            others[0].name,
        )
    if evalb:
        raise InputError(EVALB_NEEDS_PHRASES)
    gold_blocks = [block for file in gold_files for block in _gold_blocks(file)]
    placed = [(file.name, block) for file in test_files for block in _test_blocks(file)]
    if not placed:
        raise InputError("there is no parse to score", display_name(test))
    sources, test_blocks = zip(*placed, strict=True)
    return score_blocks(gold_blocks, test_blocks, max_length, sources)


def _read(path: str | Path, encoding: str | None) -> list[TreeFile]:
    return [
        TreeFile(source.name, decode_trees(source.data, source.name, encoding))
        for source in find_sources([path])
    ]


def _gold_blocks(file: TreeFile) -> Iterator[Block]:
    """Each must be a tree, as for `load`."""
    for read in read_trees(file.text, file.name) if file.text.strip() else ():
        if read.tree:
            yield read_block(read.original)


def _test_blocks(file: TreeFile) -> Iterator[Block]:
    """A head that is missing or leads nowhere is merely wrong."""
    for found in format_of(file.text, file.name).find(file.text) if file.text.strip() else ():
        try:
            block = read_block(found.original)
        except InputError as error:
            raise InputError(error.problem, file.name, found.line + (error.line or 1) - 1) from None
        if block.words:
            yield block._replace(line=found.line)
