"""A toy language, and an encoder small enough to learn it in seconds."""

from random import Random

from hdstore.progress import Reporter
from hdstore.trees.annotation import Annotation
from hdstore.trees.dependencies import dependency_tree
from hdstore.trees.reading import read_tree
from hdstore.trees.writing import to_conllu

NOUNS, VERBS = ("cat", "dog", "owl", "fox"), ("saw", "met", "fed")
# What follows "with" decides whether it goes with the verb or with the object.
TOOLS, BODY_PARTS = ("fork", "lamp"), ("tail", "beak")
WINDOW = 22  # pieces


def toy_sentences(count, seed=0):
    random = Random(seed)
    for _ in range(count):
        first, second, verb = *random.choices(NOUNS, k=2), random.choice(VERBS)
        last = random.choice(TOOLS + BODY_PARTS)
        yield f"The {first} {verb} the {second} with the {last}".split()


def phrase_tree(words):
    subject, object_, last = (f"(NP (D {words[at]}) (N {words[at + 1]}))" for at in (0, 3, 6))
    rest = f"{object_} (PP (P with) {last})"
    rest = rest if words[-1] in TOOLS else f"(NP {rest})"
    return read_tree(f"(TOP (S {subject} (VP (V {words[2]}) {rest})))")


def arc_tree(words):
    head, relation = (3, "obl") if words[-1] in TOOLS else (5, "nmod")
    return dependency_tree(
        words,
        ["DET", "NOUN", "VERB", "DET", "NOUN", "ADP", "DET", "NOUN"],
        [2, 3, 0, 5, 3, 8, 8, head],
        ["det", "nsubj", "root", "det", "obj", "case", "det", relation],
        [Annotation(lemma=word.upper()) for word in words],
    )


def toy_treebank(count, dependency=False):
    if dependency:
        return "\n".join(to_conllu(arc_tree(words)) for words in toy_sentences(count))
    return "\n".join(str(phrase_tree(words)) for words in toy_sentences(count))


def write_encoder(folder):
    import torch
    from tokenizers.implementations import BertWordPieceTokenizer
    from transformers import BertConfig, BertModel, PreTrainedTokenizerFast

    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "the", "with", "##s", "[", "]", "sep"]
    pieces += [*NOUNS, *VERBS, *TOOLS, *BODY_PARTS]
    tokenizer = BertWordPieceTokenizer({piece: at for at, piece in enumerate(pieces)})
    tokenizer.save(str(folder / "tokenizer.json"))
    PreTrainedTokenizerFast(tokenizer_file=str(folder / "tokenizer.json")).save_pretrained(folder)
    config = BertConfig(
        vocab_size=len(pieces),
        hidden_size=32,
        intermediate_size=32,
        num_hidden_layers=1,
        num_attention_heads=2,
        max_position_embeddings=WINDOW + 2,
    )
    torch.manual_seed(0)
    BertModel(config).save_pretrained(folder)
    return folder


class Notices(Reporter):
    """Keeps them, and acts as Ctrl-C would once training has got as far as `stop_at` epochs."""

    def __init__(self, stop_at=None):
        self.said, self._stop_at = [], stop_at

    def notice(self, message):
        self.said.append(message)

    def progress(self, task, done, total):
        if task == "Training" and self._stop_at is not None and done >= self._stop_at:
            raise KeyboardInterrupt
