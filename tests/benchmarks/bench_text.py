"""Raw text on the dev parts of three UD treebanks, and function tags on CRAFT's."""

import gzip
import json
import re
import shutil
import time
from collections import defaultdict

import hdstore
from tests.benchmarks import harness
from tests.benchmarks.harness import Row

# The F1 for words and for sentences that UDPipe 1 has on each test part, roughly.
TREEBANKS = {"en_ewt": (98.9, 77), "fr_sequoia": (99.1, 88), "hu_szeged": (99.8, 95)}


def rows(bench):
    for name, (words, sentences) in TREEBANKS.items():
        yield from _raw_text(bench, name, {"words": words, "sentences": sentences})
    yield from _function_tags(bench)


def _raw_text(bench, name, bounds):
    """The text is the `# text` lines run together, with no paragraph breaks."""
    folder, path = bench.shared / "treebanks" / "ud", bench.work / f"text-{name}.db"
    if not path.exists():
        harness.hdstore("load", folder / f"{name}-ud-train.conllu.gz", "--db", path)
    gold = folder / f"{name}-ud-dev.conllu.gz"
    text = " ".join(re.findall("(?m)^# text = (.*)", gzip.decompress(gold.read_bytes()).decode()))
    with hdstore.open(path) as store:
        started = time.process_time()
        words = sum(len(sentence.tokens) for sentence in store.split_text(text))
        yield Row(f"{name}: splitting", words / (time.process_time() - started), "words/s")
    raw, parsed = bench.work / "raw.txt", bench.work / "parsed.conllu"
    raw.write_text(text, encoding="utf-8")
    parses = harness.hdstore("parse", "--raw", "--input", raw, "--format", "conllu", "--db", path)
    parsed.write_text(parses.stdout, encoding="utf-8")
    scores = json.loads(harness.hdstore("eval", gold, parsed, "--format", "json").stdout)
    for figure in "tokens", "words", "sentences", "las":
        yield Row(f"{name} from raw text: {figure}", scores[figure], "F1", bounds.get(figure))


def _function_tags(bench):
    """A phrase's tags are right only if all of them are. Sentences have at most 40 words."""
    path = shutil.copy(bench.craft_store, bench.work / "craft-functions.db")
    with hdstore.open(path) as store:
        store.load(bench.craft / "dev", name="dev", held_out=True)
        gold = list(store.trees("dev", max_length=40))
        results = store.parse_many((tree.words() for tree in gold), functions=True)
        parses = [result.tree for result in results]
        yield Row("function tags on the parser's correct brackets", _f1(gold, parses), "F1", 90)
        with store._models.session() as session:
            tagged = map(session.function_tagger.tag, gold)
            yield Row("function tags on the treebank's brackets", _f1(gold, tagged), "F1", 90)


def _f1(gold, trees):
    matched = found = 0
    for right, tree in zip(gold, trees, strict=True):
        functions = defaultdict(list)
        for phrase in right.phrases():
            functions[phrase.label, phrase.start, phrase.end].append(phrase.function)
        for phrase in tree.phrases():
            if same_bracket := functions[phrase.label, phrase.start, phrase.end]:
                function = same_bracket.pop(0)
                matched += function is not None and function == phrase.function
                found += (function is not None) + (phrase.function is not None)
    return 200 * matched / found
