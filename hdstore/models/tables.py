"""What the store is told of the models: their tables, default settings and counters."""

from hdstore.models import trained
from hdstore.models.exact import schema as exact
from hdstore.models.exact.counting import ExactCounter
from hdstore.models.grammar import schema as grammar
from hdstore.models.latent import schema as latent
from hdstore.models.lemmatizer import schema as lemmatizer
from hdstore.models.lemmatizer.counting import LemmaCounter
from hdstore.models.markov import schema as markov
from hdstore.models.markov.counting.counter import MarkovCounter
from hdstore.models.neural import schema as neural
from hdstore.models.reranked import schema as reranked
from hdstore.models.tokenizer import schema as tokenizer
from hdstore.models.tokenizer.counting import TokenizerCounter
from hdstore.store.loading.counting import ModelTables
from hdstore.store.schema import metadata

# Importing each of these declares its tables in `metadata`.
_SCHEMAS = (exact, markov, grammar, trained, latent, reranked, neural, tokenizer, lemmatizer)

MODEL_TABLES = ModelTables(
    metadata,
    settings={
        name: value
        for schema in _SCHEMAS
        for name, value in getattr(schema, "DEFAULT_SETTINGS", {}).items()
    },
    counters=(ExactCounter, MarkovCounter, TokenizerCounter, LemmaCounter),
)
