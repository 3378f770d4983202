"""Writes a store with something of everything in it, to stand for those that users have.

Run it once for each release, with that release installed: `python tests/promises/write_store.py`.
"""

import gzip
import os
import tempfile
from pathlib import Path

import hdstore

DATA = Path(__file__).resolve().parents[1] / "data"

TREES = {
    "traces.mrg": """
wsj_1.1 ( (S (NP-SBJ-1 (NNS Moths)) (VP (VBP like) (S (NP-SBJ (-NONE- *-1)) (VP (VBG resting)
    (PP-LOC (IN in) (NP (-LRB- -LRB-) (NN moss) (-RRB- -RRB-)))))) (. .)) )
wsj_1.2 ( (SBARQ (WHNP-1 (WP What)) (SQ (VBD did) (NP-SBJ (NNP Zoë)) (VP (VB eat)
    (NP (-NONE- *T*-1)) (NP-TMP=2 (CD 3\\/4) (NN hour)))) (. ?)) )
""",
    "saga.psd": """
( (IP-MAT (CODE <P_7>) (NP-SBJ *pro*) (VBPI hvílir-hvíla) (NP-OB1 (NS-A flugur-fluga)
    (CP-REL (WNP-1 0) (C sem-sem) (IP-SUB (NP-SBJ *T*-1) (VBPI suða-suða)))) (. .-.)) (ID SAGA,.4))
""",
    "lists.pl": "[s,[[np,[[det,[a]],[n,[man]],[rel,[0]]]],[vp,[[iv,[walks]]]]]].\n",
    "empties.mrg": "(s (np (det a) (n frog) (rel)) (vp (iv talks)))\n",
}
USERS_OWN = """
    UPDATE settings SET value = 0.6 WHERE name IN ('exact_discount', 'markov_word_discount');
    CREATE TABLE my_ptop AS SELECT * FROM ptop WHERE head != 'asked';
    DROP VIEW ptop;
    CREATE VIEW ptop AS SELECT * FROM my_ptop;
    CREATE TABLE my_note (tree_id, remark);
    INSERT INTO my_note SELECT tree, 'odd' FROM sentences WHERE treebank = 'saga';
    CREATE VIEW my_notes AS SELECT sentence, remark FROM sentences JOIN my_note ON tree = tree_id;
    CREATE INDEX my_index ON tree (length);
    CREATE TRIGGER my_trigger AFTER DELETE ON tree
    BEGIN DELETE FROM my_note WHERE tree_id = old.id; END;
"""


def fill(store):
    with hdstore.open_sample() as sample:
        texts = TREES | {"short.mrg": "\n".join(list(sample.export())[:110])}
    for name, text in texts.items():
        Path(name).write_text(text, encoding="utf-8")
    examples = DATA / "examples"
    store.load(["short.mrg", "traces.mrg"], name="english")
    store.load(examples / "asked.mrg", heads=examples / "textbook.heads")
    store.load(examples / "arrow.mrg", heads=examples / "textbook.heads", held_out=True)
    store.load("saga.psd", heads="left")
    store.load("lists.pl", heads="right")
    store.load("empties.mrg", heads="right", empties=True)
    store.import_grammar(examples / "arrow.pcfg")
    store.import_grammar(examples / "agreement.dcg")
    store.sql(USERS_OWN, write=True)
    store.train_latent(grammars=1, rounds=1)
    store.train_reranker()
    for folder in (examples, Path.cwd()):
        for table in ("file", "trained_file"):
            statement = f"UPDATE {table} SET path = replace(path, ?, '/treebanks')"
            store.sql(statement, [str(folder)], write=True)
    store.sql("VACUUM", write=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        with hdstore.open("store.db", create=True) as new_store:
            fill(new_store)
        packed = gzip.compress(Path("store.db").read_bytes(), mtime=0)
    with (DATA / f"stores/release-{hdstore.__version__}.db.gz").open("xb") as fixture:
        fixture.write(packed)
