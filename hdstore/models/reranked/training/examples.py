"""Candidate lists for training sentences, from models that have not seen those sentences."""

from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, count

import numpy as np

from hdstore.evaluation.brackets import SAME_LABEL, Bracket, scored_brackets, scored_words
from hdstore.models.latent.weights import Doubles, Ints
from hdstore.models.reranked.arcs import arc_pieces
from hdstore.models.reranked.candidates import Candidates, FirstStage
from hdstore.models.reranked.stages import Stage
from hdstore.models.sparse import SparseMatrix
from hdstore.parser.results import Sentence
from hdstore.trees.tree import ROOT, Tree


@dataclass(frozen=True)
class Examples:
    """The candidates of many sentences, one after another.

    Their feature counts are `pieces @ features`. The two are kept apart because candidates share
    pieces, and a candidate's pieces are counted relative to its sentence's first candidate's.
    """

    sizes: Ints  # [sentences]: how many candidates each has
    errors: Doubles  # [candidates]: wrong and missing brackets, or arcs and tags
    scores: Doubles  # [candidates, the stage's scores]
    pieces: SparseMatrix  # [candidates, pieces]
    features: SparseMatrix  # [pieces, names]
    names: list[str]
    sentences: Ints  # [names]: in how many sentences each one occurs


def collect(first_stage: Stage, gold_trees: Sequence[Tree]) -> Examples:
    """Leaves out the sentences whose candidates are all equally good: they teach nothing."""
    numbers: defaultdict[str, int] = defaultdict(count().__next__)
    errors, scores, pieces = [np.zeros(0)], [np.zeros((0, len(first_stage.score_names)))], []
    columns, distinct, row_ends = array("i"), array("i"), array("i", [0])
    sentences = [Sentence(tuple(tree.words())) for tree in gold_trees]
    for gold, candidates in zip(gold_trees, first_stage.propose(sentences), strict=True):
        counts = candidates.counts - candidates.counts[:1]
        wrong = (_errors if isinstance(first_stage, FirstStage) else _arc_errors)(gold, candidates)
        if len(set(wrong)) < 2:
            continue
        errors.append(wrong)
        scores.append(candidates.scores)
        pieces.append(SparseMatrix.from_dense(counts.astype(np.float32)))
        describer, first = candidates.describer, len(columns)
        for piece in candidates.pieces:
            columns.extend(map(numbers.__getitem__, describer.describe(piece)))
            row_ends.append(len(columns))
        distinct.extend(set(columns[first:]))
    ones = np.ones(len(columns), np.float32)
    return Examples(
        np.array([len(wrong) for wrong in errors[1:]], np.int64),
        np.concatenate(errors),
        np.concatenate(scores),
        SparseMatrix.block_diagonal(pieces),
        SparseMatrix(np.array(row_ends, np.int64), np.array(columns), ones, len(numbers)),
        list(numbers),
        np.bincount(np.array(distinct), minlength=len(numbers)),
    )


def _errors(gold: Tree, candidates: Candidates) -> Doubles:
    """Each candidate's wrong and missing brackets, as PARSEVAL counts them, less the fewest."""
    if len(candidates.trees) < 2:
        return np.zeros(len(candidates.trees))
    is_scored = scored_words(gold)
    before = list(accumulate(is_scored, initial=0))
    # For each bracket, how many more of it each candidate has than the gold tree.
    first = scored_brackets(candidates.trees[0], is_scored)
    first.subtract(scored_brackets(gold, is_scored))
    surplus: dict[Bracket, Ints] = {}
    for piece, counts in zip(candidates.pieces, candidates.counts.T, strict=True):
        if piece[0] == "bracket":
            _, label, start, end = piece
            if before[start] < before[end] and label != ROOT:
                bracket = str(SAME_LABEL.get(label, label)), before[start], before[end]
                surplus[bracket] = surplus.get(bracket, first[bracket]) + counts - counts[0]
    errors = np.abs([np.zeros(len(candidates.trees)), *surplus.values()]).sum(axis=0)
    return errors - errors.min()  # type: ignore[no-any-return]


def _arc_errors(gold: Tree, candidates: Candidates) -> Doubles:
    """The same for labelled arcs and tags. Each wrong one stands in the place of a missing one."""
    right = set(arc_pieces(gold.arcs()))
    matched = candidates.counts @ np.array([piece in right for piece in candidates.pieces], float)
    return 2 * (matched.max(initial=0) - matched)  # type: ignore[no-any-return]
