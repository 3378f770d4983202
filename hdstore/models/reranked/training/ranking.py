"""Fits the weights of a log-linear choice among candidates, with L-BFGS.

For each sentence the loss is

    log sum(exp(score + MARGIN * errors)) - log sum(exp(score - FOCUS * errors))

which is small when the candidates with few errors lead the others by more than their errors.
Its first term is that of softmax-margin training (Gimpel and Smith 2010).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hdstore.models.latent.weights import Doubles, Ints
from hdstore.models.lbfgs import minimize
from hdstore.models.reranked.training.examples import Examples

FEWEST_SENTENCES = 3  # a feature that occurs in fewer gets no weight
FEATURE_PENALTY = 4.0  # times the squared weights
FEATURE_ITERATIONS = 60
MARGIN = 0.5
FOCUS = 2.0
SCORE_PENALTY = 5.0  # times the squared distance from the weights that are assumed at first
_SCORE_UNIT = 0.05  # brings the scores' slopes down to the features', so that L-BFGS converges


def with_common_names(parts: Sequence[Examples]) -> list[Examples]:
    """The same examples over one list of features, without the rare ones."""
    totals: dict[str, int] = {}
    for part in parts:
        for name, sentences in zip(part.names, part.sentences.tolist(), strict=True):
            totals[name] = totals.get(name, 0) + sentences
    names = [name for name, total in totals.items() if total >= FEWEST_SENTENCES]
    return [renamed(part, names) for part in parts]


def renamed(part: Examples, names: list[str]) -> Examples:
    numbers = {name: number for number, name in enumerate(names)}
    new = np.array([numbers.get(name, -1) for name in part.names], np.int32)
    kept = np.flatnonzero(new >= 0)
    features = part.features.with_columns(new, len(names))
    sentences = np.zeros(len(names), np.int64)
    sentences[new[kept]] = part.sentences[kept]
    return replace(part, features=features, names=names, sentences=sentences)


def feature_sums(part: Examples, weights: Doubles) -> Doubles:
    """[candidates]"""
    return part.pieces @ (part.features @ weights.astype(np.float32))


def fit_features(parts: Sequence[Examples], on_step: Callable[[float], None]) -> Doubles:
    """The features' weights, as they are beside the markov model's scores."""
    scores = parts[0].scores.shape[1]

    def objective(weights: Doubles) -> tuple[float, Doubles]:
        dense, features = weights[:scores] * _SCORE_UNIT, weights[scores:]
        total = FEATURE_PENALTY * float(np.square(features).sum())
        gradient = np.concatenate([np.zeros(scores), 2 * FEATURE_PENALTY * features])
        for part in parts:
            values = np.einsum("ij,j", part.scores, dense) + feature_sums(part, features)
            value, slopes = loss(values, part.errors, part.sizes)
            total += value
            gradient[:scores] += np.einsum("ij,i", part.scores, slopes) * _SCORE_UNIT
            gradient[scores:] += part.features.T @ (part.pieces.T @ slopes.astype(np.float32))
        return total, gradient

    start = np.zeros(scores + len(parts[0].names))
    return minimize(objective, start, FEATURE_ITERATIONS, on_step)[scores:]


def fit_scores(scores: Doubles, errors: Doubles, sizes: Ints, assumed: Doubles) -> Doubles:
    """A weight for each column of `scores`. With few sentences it stays near `assumed`."""

    def objective(weights: Doubles) -> tuple[float, Doubles]:
        value, slopes = loss(np.einsum("ij,j", scores, weights), errors, sizes)
        offset = weights - assumed
        gradient = np.einsum("ij,i", scores, slopes) + 2 * SCORE_PENALTY * offset
        return value + SCORE_PENALTY * float(offset @ offset), gradient

    return minimize(objective, assumed)


def loss(values: Doubles, errors: Doubles, sizes: Ints) -> tuple[float, Doubles]:
    """The loss, and its slope in each candidate's value."""
    if not len(sizes):
        return 0.0, values
    rivals, rival_shares = _softmax(values + MARGIN * errors, sizes)
    best, best_shares = _softmax(values - FOCUS * errors, sizes)
    return rivals - best, rival_shares - best_shares


def _softmax(values: Doubles, sizes: Ints) -> tuple[float, Doubles]:
    """The sum over sentences of log sum exp, and each candidate's share of its sentence."""
    starts = np.cumsum(sizes) - sizes
    peaks = np.maximum.reduceat(values, starts)
    powers = np.exp(values - np.repeat(peaks, sizes))
    sums = np.add.reduceat(powers, starts)
    return float((peaks + np.log(sums)).sum()), powers / np.repeat(sums, sizes)
