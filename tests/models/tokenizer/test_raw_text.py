"""Raw text split as a store's treebank is, from loading to output."""

import json
import random
import re
import sqlite3
from contextlib import closing

import pytest

import hdstore

FRENCH = [
    "Il parle du=de+le chat|.",
    "Elle mange des pommes|.",
    "Le prix des=de+les pommes monte|.",
    "Il mange des poires|, dit|-il|.",
    "Le goût des=de+les poires plaît à M. Roux|.",
    "L'|homme a 10_000 porte-clés|.",
    'Elle a dit "|oui|"|.',
    "Il voit l'|arbre de M. Blanc|.",
    "Veut|-il aller au=à+le parc ?",
    "Elle veut hacerlo=hacer+lo et comerlo=comer+lo et verlo=ver+lo et beber|.",
]
PENN = """
(S (NP (PRP He)) (VP (VBD said) (`` ``) (S (VP (VB go) (NP (NN home)))) ('' '')) (. .))
(S (NP (PRP He)) (VP (VBD did) (RB n't) (: --) (VP (VB go))) (. .))
"""
SPLIT = "(NP (JJ long) (HYPH -) (NN term) (JJ non-stop) (NN Eq.) (NN use))"
WHOLE = "(NP (JJ long-term) (NN use))"


def conllu(sentences, space=" "):
    """In a sentence, | parts tokens with no space, =a+b gives words, and _ is an inner space."""
    blocks = []
    for sentence in sentences:
        text = re.sub(r"=[^ |]+|\|", "", sentence).replace(" ", space).replace("_", " ")
        lines, n = [f"# text = {text}"], 0
        for token in re.split("[ |]", sentence):
            form, _, words = token.replace("_", " ").partition("=")
            if words:
                lines.append(f"{n + 1}-{n + 1 + words.count('+')}\t{form}" + "\t_" * 8)
            for word in words.split("+") if words else [form]:
                n += 1
                arc = "0\troot" if n == 1 else "1\tdep"
                lines.append(f"{n}\t{word}\t_\tX\t_\t_\t{arc}\t_\t_")
        blocks.append("\n".join(lines) + "\n\n")
    return "".join(blocks)


@pytest.fixture
def store_of(make_database):
    return lambda text: hdstore.Store(make_database(text))


@pytest.fixture(scope="module")
def french(tmp_path_factory):
    folder = tmp_path_factory.mktemp("french")
    (folder / "fr.conllu").write_text(conllu(FRENCH * 3), encoding="utf-8")
    with hdstore.open(folder / "fr.db", create=True) as store:
        store.load(folder / "fr.conllu")
        yield store


def split(store, text):
    return " | ".join("·".join(sentence.tokens) for sentence in store.split_text(text))


def counts(store):
    tables = "boundary_count", "form_count"
    return [list(store.sql(f"SELECT * FROM {table}")) for table in tables]


def change(store, *statements):
    with closing(sqlite3.connect(store.path)) as connection, connection:
        for statement in statements:
            connection.execute(statement)


@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        ("Il va au bal. Du pain ?", "Il·va·à·le·bal·. | De·le·pain·?"),
        ("Il mange des noix. Le prix des noix.", "Il·mange·des·noix·. | Le·prix·de·les·noix·."),
        ("L’eau, dit-il à M. Noir.", "L’·eau·,·dit·-il·à·M.·Noir·."),
        ("Il a 25 000 porte-avions.", "Il·a·25 000·porte-avions·."),
        ("Il veut beberlo.", "Il·veut·beber·lo·."),
        ("Il dit « oui ». Elle rit—vite.", "Il·dit·«·oui·»·. | Elle·rit·—·vite·."),
        ("Il voit https://example.org/a?b=1.", "Il·voit·https://example.org/a?b=1·."),
    ],
)
def test_text_is_split_as_the_treebank_is(french, text, sentences):
    assert split(french, text) == sentences


def test_a_token_may_be_cut_inside_a_run_of_letters(store_of):
    store = store_of(conllu(["I do|n't know|.", "It is|n't so|.", "We did|n't|, but could|."]))
    (sentence,) = store.split_text("I couldn’t.")
    assert sentence.tokens == ("I", "could", "n’t", ".")
    assert sentence.source.multiwords == []


def test_a_script_with_no_spaces_is_split_by_its_treebank(store_of, cli):
    store = store_of(
        conllu(["我们 喜欢 北京 。", "他们 学习 中文 。", "学生 喜欢 我们 。"] * 2, "")
    )
    text = "他们喜欢中文。学生学习北京。"
    assert split(store, text) == "他们·喜欢·中文·。 | 学生·学习·北京·。"
    assert "no spaces" not in cli("parse", "--raw", text, "--db", store.path).stderr
    assert "no spaces" in cli("parse", "--raw", text, "--model", "pcfg").stderr


def test_the_counts_are_those_of_the_text(french):
    def row(query):
        return tuple(next(iter(french.sql(query))))

    first_level = "FROM boundary_shares WHERE level = 'category space category+1'"
    tokens = 3 * sum(len(re.split("[ |]", sentence)) for sentence in FRENCH)
    assert row(f"SELECT sum(n), sum(cuts) {first_level}") == (tokens - 1, 3 * len(FRENCH) - 1)
    assert row("SELECT n, p FROM token_forms WHERE form = 'des' AND words = 'de les'") == (6, 0.5)


def test_the_counts_follow_load_and_unload(store_of, tmp_path, monkeypatch):
    store = store_of(conllu(FRENCH[3:]))
    before = counts(store)
    (tmp_path / "more.conllu").write_text(conllu(FRENCH[:3]), encoding="utf-8")
    store.load(tmp_path / "more.conllu", held_out=True)
    assert counts(store) == before
    store.unload("more")
    monkeypatch.setattr("hdstore.store.loading.deriving.BATCH_NODES", 1)  # unlike those of unload
    store.load(tmp_path / "more.conllu")
    assert (split(store, "du"), store.check()) == ("de·le", [])
    store.unload("more")
    assert (split(store, "du"), counts(store)) == ("du", before)


def test_check_finds_a_wrong_count_and_rebuild_mends_it(store_of):
    store = store_of(conllu(FRENCH))
    change(store, "UPDATE boundary_count SET cuts = 0", "DELETE FROM form_count WHERE form = 'du'")
    assert [line.split(":")[0] for line in store.check()] == ["boundary_count", "form_count"]
    store.rebuild()
    assert store.check() == []


def test_a_text_that_is_not_its_tokens_is_not_counted(store_of):
    assert counts(store_of(conllu(FRENCH[:1]).replace("text = Il", "text = On"))) == [[], []]


def test_a_text_that_is_only_its_tokens_leaves_the_rules_to_decide(store_of):
    assert split(store_of(conllu(["I do n't know ."])), "I don't.") == "I·do·n't·."


def test_a_url_stays_whole_though_the_treebank_cut_one(store_of):
    store = store_of(conllu(["See www.example.org/|a|."]))
    assert split(store, "See www.example.org/b.") == "See·www.example.org/b·."


def test_any_text_is_covered_by_its_tokens(french):
    rng = random.Random(1)
    parts = [*"aB9 .'’\"«»-/,!\n\u0301\xa0字İ…", " du ", "Des", "lo", "U.S.", "www.a.b", "1 000"]
    for _ in range(300):
        text = "".join(rng.choices(parts, k=rng.randrange(20)))
        sentences = list(french.split_text(text))
        spans = dict.fromkeys(span for one in sentences for span in one.offsets)
        assert "".join("".join(text[start:end] for start, end in spans).split()) == "".join(
            text.split()
        )
        assert all(token.strip() for one in sentences for token in one.tokens)


def test_a_replaced_view_changes_the_split(store_of):
    store = store_of(conllu(FRENCH))
    assert split(store, "Il rit. Il va.") == "Il·rit·. | Il·va·."
    change(
        store,
        "CREATE TABLE mine AS SELECT * FROM boundary_shares WHERE decision != 'sentence'",
        "DROP VIEW boundary_shares",
        "CREATE VIEW boundary_shares AS SELECT * FROM mine",
    )
    assert split(store, "Il rit. Il va.") == "Il·rit·.·Il·va·."


def test_hyphens_and_abbreviations_are_as_a_bracketed_treebank_has_them(store_of):
    text = "wild-type non-verbal Eq. Two"
    assert split(store_of(SPLIT * 2 + SPLIT.replace("non-stop", "-")), text) == (
        "wild·-·type·non-verbal·Eq.·Two"
    )
    assert split(store_of(WHOLE), text) == "wild-type·non-verbal·Eq·. | Two"


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("He said “go home”.", "He said `` go home '' ."),
        ('He said "go home".', "He said `` go home '' ."),
        ("He didn’t—go.", "He did n't -- go ."),
    ],
)
def test_punctuation_is_the_treebanks_to_the_model_and_is_printed_as_typed(store_of, typed, plain):
    store = store_of(PENN)
    exact = {"model": "pcfg", "smoothing": False}
    (result,), expected = store.parse_text(typed, **exact), store.parse(plain, **exact)
    assert (result.status, result.logprob) == ("ok", expected.logprob)
    assert result.tree.tags() == expected.tree.tags()
    assert result.tree.words() == [typed[start:end] for start, end in result.offsets]
    assert store.parse(result.tokens, **exact).tree == result.tree
    assert store.score(result.tree, **exact) == pytest.approx(expected.parses[0].logprob)
    assert store.explain(result.tokens, **exact).result.logprob == expected.logprob


def test_offsets_count_from_the_start_of_the_whole_input(cli, tmp_path):
    text = "  Résumé\nIt  flies\nwell. It\tdoes.\n\nSee 𝒳 go.\n"
    (tmp_path / "in.txt").write_text(text, encoding="utf-8")
    options = "parse", "--raw", "--format", "json", "--model", "pcfg"
    for given, whole in (["--input", "in.txt"], text), (["A b", "Cd."], "A b\nCd."):
        records = list(map(json.loads, cli(*options, *given).stdout.splitlines()))
        found = [[whole[start:end] for start, end in record["offsets"]] for record in records]
        assert found == [record["tokens"] for record in records]
        assert "".join(map("".join, found)) == "".join(whole.split())


def test_offsets_index_a_string_with_any_line_ends(french):
    text = "Il rit.\r\nIl va\rau bal."
    _, last = french.split_text(text)
    assert [text[start:end] for start, end in last.offsets] == ["Il", "va", "au", "au", "bal", "."]


def test_conllu_has_the_text_spaces_and_multiword_tokens(french, cli):
    printed = cli("parse", "--raw", "L’eau du\nbal.", "--format", "conllu", "--db", french.path)
    assert [re.sub("\t.*\t", " ", line, count=1) for line in printed.stdout.splitlines()][:3] == [
        "# sent_id = 1",
        "# text = L’eau du bal.",
        "1 SpaceAfter=No",
    ]
    rows = [line.split("\t") for line in printed.stdout.splitlines()[2:-1]]
    assert [(row[0], row[1], row[9]) for row in rows[1:]] == [
        ("2", "eau", "_"),
        ("3-4", "du", "_"),
        ("3", "de", "_"),
        ("4", "le", "_"),
        ("5", "bal", "SpaceAfter=No"),
        ("6", ".", "_"),
    ]


@pytest.mark.parametrize(
    ("sentence", "is_noticed"),
    [
        ("The dog barks.", True),
        ("Well, yes", True),
        ("The dog barks .", False),
        ("the U.S.", False),
    ],
)
def test_raw_text_without_raw_gets_a_notice(cli, sentence, is_noticed):
    result = cli("parse", sentence, sentence, "--model", "pcfg", "--format", "json")
    assert result.stderr.count("--raw") == is_noticed
    assert json.loads(result.stdout.splitlines()[0])["tokens"] == sentence.split()
