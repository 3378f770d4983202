"""A parse as the rows of CoNLL-U, with all that the input said of its sentence."""

from hdstore.errors import InputError
from hdstore.parser.fallback import flat_dependencies
from hdstore.parser.results import ParseResult
from hdstore.trees.formats.conllu import BLANK, Block, Row
from hdstore.trees.heads import DependencyHeads, HeadFinder
from hdstore.trees.tree import Tree
from hdstore.trees.writing import conllu_block

_NOTHING_GIVEN = (BLANK,) * 7  # between FORM and MISC


def parsed_block(result: ParseResult, tree: Tree | None, finder: HeadFinder) -> Block:
    """The rows of one of the result's trees, or of none. A column that was given is kept."""
    if isinstance(finder, DependencyHeads):
        block = _dependency_block(result, tree)
    elif tree is not None:
        block = conllu_block(tree, finder, like=result.source)
    else:
        block = _dependency_block(result, None)
        block.words[:] = [Row(row.id, row.form) for row in block.words]
    if result.source is not None:
        block.words[:] = map(_with_given_columns, block.words, result.source.words)
    return block


def _dependency_block(result: ParseResult, tree: Tree | None) -> Block:
    """Where the model gave no dependency tree, every word depends on the first."""
    tags = ["X"] * len(result.tokens)
    if tree is not None:
        try:
            return conllu_block(tree, like=result.source)
        except InputError:  # such as one flat phrase over all the tags
            tags = tree.tags()
    return conllu_block(flat_dependencies(result.tokens, tags), like=result.source)


def _with_given_columns(parsed: Row, given: Row) -> Row:
    if given == (parsed.id, parsed.form, *_NOTHING_GIVEN, parsed.misc):
        return parsed
    return Row(*[new if old == BLANK else old for new, old in zip(parsed, given, strict=True)])
