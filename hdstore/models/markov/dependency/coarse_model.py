"""The word-free model of the pass that prunes arcs, read from the views into flat tables."""

import numpy as np

from hdstore.errors import StoreError
from hdstore.models.markov.dependency.tag_set import TagSet
from hdstore.models.markov.estimates import EstimateCache
from hdstore.models.markov.events import LEFT, RIGHT
from hdstore.models.markov.kernel.arc_items import MAX_RELATIONS
from hdstore.models.markov.kernel.eisner import CoarseModel
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.scoring import UNSEEN_SYMBOL
from hdstore.models.markov.symbols import Symbols
from hdstore.parser.vectors import LANES


def read_coarse_model(symbols: Symbols, tags: TagSet, estimates: EstimateCache) -> CoarseModel:
    def table(factor: str, **axes: Array | list[int]) -> Array:
        """The factor's value for every combination of these conditions and outcomes."""
        grids = np.meshgrid(*axes.values(), indexing="ij")
        events = {name: grid.ravel() for name, grid in zip(axes, grids, strict=True)}
        events["head_word"] = np.full(grids[0].size, -1)
        return estimates.evaluate(factor, events, estimates.rows([]), 0.0).reshape(grids[0].shape)

    def at_root(relations: Array) -> Array:
        top = [int(symbols.ids[symbols.root])]
        return table("head", label=top, head_tag=[UNSEEN_SYMBOL], outcome=relations).ravel()

    labels = symbols.ids[: symbols.phrases]
    seen = labels[table("coarse_step", outcome=labels) + at_root(labels) > 0]
    if len(seen) > MAX_RELATIONS:
        raise StoreError(
            f"the counted trees have {len(seen):,} different relations, and the markov model takes "
            f"at most {MAX_RELATIONS}. Load them with fewer subtypes"
        )
    relations = np.zeros(-(-(len(seen) + 1) // LANES) * LANES, np.int64)
    relations[1 : len(seen) + 1] = seen
    is_real = relations > 0
    upos = labels[np.isin(labels, tags.upos)]
    numbers = np.zeros(len(tags.upos), np.int64)
    numbers[upos] = np.arange(len(upos))

    half: dict[str, Array | list[int]] = {"head_child": upos, "side": [RIGHT, LEFT]}
    step = table("coarse_step", **half, previous=relations, outcome=relations)
    close = step[..., :1] * table("coarse_label", **half, previous=relations, outcome=relations)
    attach = table("coarse_upos", **half, outcome=upos, sibling=relations)
    root = table("coarse_upos", outcome=upos, sibling=relations) * at_root(relations)
    flat = ((one * is_real).astype(np.float32).ravel() for one in (step, close, attach, root))
    return CoarseModel(relations, tags.upos, numbers[tags.upos], len(upos), *flat)
