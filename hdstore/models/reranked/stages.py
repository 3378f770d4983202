"""Chooses the parsers that propose, to suit the counted trees."""

from hdstore.models.latent.product import GrammarProduct
from hdstore.models.markov.dependency.model import DependencyModel
from hdstore.models.markov.model import MarkovModel
from hdstore.models.reranked.arc_candidates import ArcStage
from hdstore.models.reranked.candidates import FirstStage
from hdstore.progress import SILENT, Reporter
from hdstore.store.corpus import head_finder
from hdstore.store.sqlite.connections import AnyConnection, driver

Stage = FirstStage | ArcStage


def first_stage(connection: AnyConnection, with_latent: bool, reporter: Reporter = SILENT) -> Stage:
    """The latent model knows nothing of heads, so it never proposes dependency trees."""
    markov = MarkovModel(connection, reporter)
    if isinstance(markov, DependencyModel):
        return ArcStage(markov)
    latent = GrammarProduct(driver(connection)) if with_latent else None
    return FirstStage(markov, latent, head_finder(connection))
