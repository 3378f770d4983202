"""A program written against release 0.1.0, which uses all that the release documents.

It notes what it sees. `seen-in-0.1.0.json` holds its notes from that release, which were made with
`python tests/promises/program.py`. Later versions may add to what it sees, but take nothing away.
Of text that is meant for people, and of the figures of models that may improve, it notes only that
they are there.
"""

import csv
import gzip
import inspect
import io
import json
import os
import re
import shutil
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from shlex import split

import hdstore
from hdstore.cli.main import run  # the command line, without a new process for each command

DATA = Path(__file__).resolve().parents[1] / "data"
NOTES = Path(__file__).resolve().with_name("seen-in-0.1.0.json")

VIEWS = """
    treebanks sentences tokens nodes words rule_events dependencies child_heads child_heads_smoothed
    head_children head_words label_rules label_tags lexicon lexicon_share lexicon_smoothed
    lexicon_unknown lexicon_weight p1 p1_backoff p1_smoothed p2 p2_smoothed parent_rules
    parent_rules_smoothed pcfg pcfg_smoothed ptop ptop_smoothed rule_tags word_classes
    grammar_labels grammar_rules grammars markov_casings markov_dependents markov_events
    markov_heads markov_levels markov_lexicon markov_shares markov_siblings markov_symbols
    markov_tags markov_weights markov_words latent_casings latent_children latent_classes
    latent_rule_shares latent_rules latent_rules_smoothed latent_states latent_word_shares
    latent_word_tags latent_words_smoothed reranker_features
"""
SAVED_QUERIES = """
    attachment verb=saw noun=man preposition=with
    backoff factor=sibling outcome=STOP head=saw label=VP parent=S head_child=VBD head_tag=VBD \
        side=right previous=bare reach=0 brackets=0 sibling= tag=
    compare first=english second=asked by=rules limit=3
    concordance word=telescope tag=NN treebank=english context=2 limit=2
    coverage treebank=arrow
    dependents head=saw label=VP child=NP limit=2
    examples head=saw 'rule=VP -> VBD NP' slot=2 dependent=man limit=2
    expansions label=NP parent=S 'rule=NP -> PRP' top=1 limit=2
    features kind= word= limit=2
    frames verb=saw label=VP limit=2
    heads dependent=telescope label=PP child=NP limit=2
    split_rules label=NP rules=1 grammar=0
    split_words tag=DT words=2 grammar=0
"""
COMMANDS = (
    "|load|unload|treebanks|export|check|rebuild|parse|score|explain|generate|eval|sql|query|search|"
    "grammar import|grammar list|grammar remove|grammar export|grammar cnf|grammar check|"
    "train latent|train reranker"
)
ARROW = "time flies like an arrow"
TELESCOPE = "she saw the man with a telescope"

# A line's mark says what is noted of its output: = all, ~ its JSON's keys, ? that there is some.
SESSION = f"""
    ? --version
    ? load arrow.mrg --heads textbook.heads --name arrow --encoding utf-8
    ? load asked.mrg --held-out --empties --skip-bad
    ? load asked.mrg --held-out --replace
    = load lost.mrg
    = load
    = treebanks --format json
    = treebanks --format csv
    ? treebanks
    = export
    = export arrow --original --max-length 5 --format json
    = export arrow --format prolog
    = export asked --format words
    ? export --format conllu
    = parse '{ARROW}' --model pcfg --smoothing none --all --format json
    = parse '{ARROW}' --model parent -k 2
    = parse '{ARROW}' --model headdep --smoothing default --format prolog
    = parse --input words.txt --encoding utf-8 --model headhead --smoothing none --format json
    = parse --input words.txt --model pcfg --jobs 2
    = parse 'time/N flies/N like/V an/D arrow/N' --tagged --model pcfg --format brackets
    ~ parse 'Time flies. It does.' --raw --fast --model markov --format json
    ? parse '{ARROW}' --format tree
    ? parse '{ARROW}' --format conllu
    ? parse '{ARROW}' --format svg
    ? parse '{ARROW}' --format html
    = score arrow.mrg --model headdep --smoothing none
    = explain '{ARROW}' --model headdep --smoothing none --chart --format json
    ~ explain '{ARROW}' --fast --format json
    ? explain 'time flies' --raw --format tree
    ? explain 'time/N flies/V' --tagged --format svg
    ? explain '{ARROW}' --format html
    = generate -n 2 --seed 3 --model headdep --smoothing none --format brackets
    ? generate --format words
    = eval arrow.mrg parses.mrg --format json
    = eval arrow.mrg parses.mrg --evalb --max-length 9 --encoding utf-8 --format json
    ? eval arrow.mrg parses.mrg --format table
    = sql "SELECT '-5' AS word, 0.5 AS p" --format csv
    = sql "SELECT '-5' AS word, 0.5 AS p" --format tsv --exact
    = sql "SELECT word, n FROM words WHERE word REGEXP '^fl'" --format json
    = sql 'CREATE TABLE mine (x)'
    = sql 'CREATE TABLE mine (x)' --write
    ~ sql --views --format json
    ~ query --format json
    ? query frames --show-sql
    = search 'VP < (NP=object < D)' --treebank arrow --format json
    = search 'NP < N' --original --count
    = search 'PP <<# like' --format csv --exact
    ? search NP --show-sql
    ? grammar import arrow.pcfg --name mine --start S --normalize --replace --encoding utf-8
    ? grammar import agreement.dcg
    = grammar list --format json
    = parse '{ARROW}' --grammar mine --all --format json
    = parse 'the owls hoot' --grammar agreement
    = grammar export mine --format pcfg --normalize
    = grammar export mine --format cfg
    ? grammar export agreement --format dcg
    ? grammar export --model pcfg
    ? grammar export --model headdep --smoothing none --words 'time flies'
    = grammar cnf mine
    ? grammar cnf --model pcfg --heads textbook.heads --name binary --replace
    ? grammar check mine
    ? grammar check --model pcfg
    ? grammar remove mine
    ? unload asked
    ? rebuild
    ? check
    = parse '{TELESCOPE}' --model latent --db old.db
    = parse '{TELESCOPE}' --model reranked --db old.db
    = parse '{TELESCOPE}' --db old.db
"""


def lines(text):
    return [line.strip() for line in text.strip().splitlines()]


def keys(value):
    """The keys of JSON at every depth, without the values."""
    if isinstance(value, list):
        return keys(value[0]) if value else {}
    return {key: keys(inner) for key, inner in value.items()} if isinstance(value, dict) else {}


def fields(record, names):
    return {name: getattr(record, name) for name in names.split()}


def command(line):
    output = io.StringIO()
    with redirect_stdout(output), redirect_stderr(io.StringIO()):
        return run(split(line)), output.getvalue()


def use_the_command_line():
    for name in COMMANDS.split("|"):
        options = re.findall(r"^  (?:-h, )?(--?[\w-]+)", command(f"{name} --help")[1], re.MULTILINE)
        yield f"options of hdstore {name}", dict.fromkeys(options)
    for mark, line in (line.split(" ", 1) for line in lines(SESSION)):
        status, output = command(line)
        if mark == "?":
            output = bool(output)
        elif "--format json" in line or line.startswith("score"):
            texts = [output] if output.startswith("[") else output.splitlines()
            output = [json.loads(text) for text in texts]
        elif "--format csv" in line:
            output = list(csv.DictReader(output.splitlines()))
        yield f"hdstore {line}", [status, keys(output) if mark == "~" else output]


def look_at_the_signatures():
    functions = {name: getattr(hdstore, name) for name in hdstore.__all__}
    for owner in ("Store", "Tree", "Rows", "Reporter"):
        for name, method in inspect.getmembers(functions[owner], inspect.isfunction):
            if not name.startswith("_"):
                functions[f"{owner}.{name}"] = method
    for name, function in functions.items():
        if name not in ("HdstoreError", "StoreError"):
            parameters = inspect.signature(function).parameters.values()
            places = {
                one.name: place if one.kind < one.KEYWORD_ONLY else None
                for place, one in enumerate(parameters)
            }
            required = [one.name for one in parameters if one.default is one.empty]
            yield f"signature of {name}", {"places": places, "required": required}


def use_a_new_store():
    class Listener(hdstore.Reporter):
        tasks = 0

        def progress(self, task, done, total):
            self.tasks += 1

    listener, exact = Listener(), {"model": "headdep", "smoothing": False}
    with hdstore.open("api.db", create=True, reporter=listener) as store:
        summary = store.load("arrow.mrg", heads="textbook.heads")
        names = "files trees words new_rules bad_trees skipped_files unheaded_labels"
        yield "load", [fields(summary, names), store.path.name]
        yield "treebanks", fields(store.treebanks()[0], "name files trees words held_out")
        yield "export", [list(store.export("arrow")), list(store.trees(max_length=5))]
        yield "upkeep", [store.check(), store.rebuild(), listener.tasks > 0]

        result = store.parse(ARROW.split(), k=None, **exact)
        yield "result", fields(result, "tokens status reason tree logprob count")
        yield "parses", [fields(parse, "tree logprob posterior") for parse in result.parses]
        results = store.parse_many([[("time", "N"), ("flies", "V")], "tempus fugit"], **exact)
        yield "parse_many", [result.status for result in results]
        yield (
            "score",
            [store.score(result.tree, **exact), *store.score_many(["(S (N x))"], **exact)],
        )
        yield "generate", list(store.generate(2, seed=3, **exact))
        yield "head_finder", store.head_finder()("S", ("NP", "VP"))
        why = store.explain(ARROW, chart=True, **exact)
        yield (
            "explanation",
            fields(why, "tree second_tree head_words logprob") | {"result": why.result.status},
        )
        names = "view event value logprob span count total level head rule slot dependent label"
        for part in ("factors", "only_best", "only_second"):
            yield part, [fields(one, f"{names} dependent_label") for one in getattr(why, part)][:4]
        yield "chart", fields(why.chart[0], "start end label logprob posterior")

        rows = store.sql("SELECT head, p FROM ptop WHERE n = ? ORDER BY head", [1])
        yield "rows", [rows.columns, len(rows), rows[0], rows.scalar(), rows.dicts()]
        yield "stream", list(store.query("frames", verb="flies").stream())
        yield "search", [store.search("PP").dicts(), store.count_matches("NP < D", original=True)]
        yield "search_sql", len(store.sql(store.search_sql("NP < D", treebank="arrow")))

        yield "grammar", fields(store.import_grammar("arrow.pcfg"), "name start rules labels words")
        yield "grammars", [len(store.grammars()), list(store.export_grammar("arrow"))]
        yield "check_grammar", fields(store.check_grammar("arrow"), "proper mass problems")
        yield "remove_grammar", [store.remove_grammar("arrow"), store.grammars()]

        gold = list(store.trees())
        names = "precision recall f1 exact crossing no_crossing tagging sentences failed left_out"
        yield "evaluate", fields(hdstore.evaluate(gold, [gold[1], None]), names)
        scores = hdstore.evaluate_files("arrow.mrg", "parses.mrg", max_length=5, evalb=True)
        yield "evaluate_files", fields(scores.labels["PP"], "precision gold test matched")
        yield "unload", store.unload("arrow").trees


def use_trees_and_errors():
    tree = hdstore.read_tree("(NP (D an) (N arrow))")
    yield "tree", [tree.label, tree.children, tree.words(), tree.tags(), tree.to_nltk().height()]
    built = hdstore.Tree("NP", (hdstore.Tree("D", ("an",)), hdstore.Tree("N", ("arrow",))))
    yield "equal trees", len({tree, built, hdstore.Tree.from_nltk(tree.to_nltk())})
    yield "picture", "<svg" in tree._repr_svg_()
    yield "tokenize", hdstore.tokenize("Time flies. Doesn't it?")
    with hdstore.open_sample() as sample:
        yield "sample", sample.treebanks()[0].name
    for attempt in (lambda: hdstore.open("lost.db"), lambda: hdstore.evaluate_files("lost", "x")):
        try:
            attempt()
        except hdstore.InputError as error:
            yield "InputError", [bool(error.problem), error.source, error.line]
        except hdstore.HdstoreError as error:
            yield "StoreError", isinstance(error, hdstore.StoreError)


def use_an_old_store():
    with hdstore.open("old.db") as store:
        for view in VIEWS.split():
            columns = store.sql(f"SELECT * FROM {view} LIMIT 0").columns
            yield f"columns of {view}", dict.fromkeys(columns)
        for name, *arguments in map(split, lines(SAVED_QUERIES)):
            rows = store.query(name, **dict(argument.split("=") for argument in arguments))
            yield f"columns of the query {name}", dict.fromkeys(rows.columns)
        yield "originals", list(store.export("saga", "lists", "empties", original=True))
        trained = store.train_latent(seed=1, grammars=1, rounds=1)
        yield "train_latent", fields(trained, "trees grammars rounds")


def notes():
    """Runs in the working folder, which should be empty."""
    shutil.copytree(DATA / "examples", ".", dirs_exist_ok=True)
    Path("old.db").write_bytes(gzip.decompress((DATA / "stores/release-0.1.0.db.gz").read_bytes()))
    Path("words.txt").write_text(f"{ARROW}\n\ntime bends\n")
    Path("parses.mrg").write_text(Path("arrow.mrg").read_text().splitlines(keepends=True)[0] * 2)
    parts = look_at_the_signatures, use_the_command_line, use_a_new_store, use_trees_and_errors
    seen = {name: value for part in (*parts, use_an_old_store) for name, value in part()}
    return json.loads(json.dumps(seen, default=str))


if __name__ == "__main__":
    if hdstore.__version__ != "0.1.0":
        sys.exit("the notes must come from release 0.1.0")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        entries = [json.dumps({name: value})[1:-1] for name, value in notes().items()]
    NOTES.write_text("{\n" + ",\n".join(entries) + "\n}\n")
