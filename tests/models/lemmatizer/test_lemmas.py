"""Lemmas from the counts, in made-up languages whose grammar gives the right answer."""

from random import Random

import pytest

import hdstore
from hdstore.errors import StoreError
from hdstore.models.lemmatizer import edits
from hdstore.models.lemmatizer.model import Lemmatizer

STEMS = ["tabu", "soma", "lima", "pika", "cheza", "ruki", "fundo", "zuri", "bebe"]


def conllu(*sentences):
    """A word is form/lemma, then perhaps /UPOS and /features."""
    lines = []
    for sentence in sentences:
        for n, word in enumerate(sentence.split(), 1):
            form, lemma, tag, feats = (*word.split("/"), *["NOUN", "_"][word.count("/") - 1 :])
            arc = "0\troot" if n == 1 else "1\tdep"
            lines.append(f"{n}\t{form}\t{lemma}\t{tag}\t_\t{feats}\t{arc}\t_\t_\n")
        lines.append("\n")
    return "".join(lines)


def for_each_stem(pattern):
    return [pattern.format(stem, stem.title(), stem.upper()) for stem in STEMS]


def lemma(store, form, tag="NOUN", feats=None, first=False):
    with store.database.reading() as connection:
        return Lemmatizer(connection).lemmas([(form, tag, None, feats, first)])[0]


@pytest.fixture
def store_of(make_database):
    return lambda *sentences: hdstore.Store(make_database(conllu(*sentences)))


@pytest.mark.parametrize(
    ("pattern", "form", "expected"),
    [
        ("{0}ban/{0} {0}k/{0}", "hajoban", "hajo"),
        ("vi{0}/ki{0} wa{0}/m{0}", "wageni", "mgeni"),
        ("ge{0}t/{0}en {0}st/{0}en", "gemacht", "machen"),
        ("wa{0}/{0} {0}ni/{0}", "wagenini", "geni"),  # the two ends were never edited together
        ("{0}/{0}", "書籍", "書籍"),
        ("{0}ban/{0}", "ban", "ban"),  # a stem must be left
    ],
)
def test_an_unseen_word_is_edited_as_others_were(store_of, pattern, form, expected):
    assert lemma(store_of(*for_each_stem(pattern)), form) == expected


def test_a_seen_word_has_its_commonest_lemma_for_its_tag_and_features(store_of):
    store = store_of(
        "saw/saw saw/see/VERB/Tense=Past saw/see/VERB/Tense=Past saw/saw/VERB/Mood=Imp|Person=2"
    )
    assert lemma(store, "saw") == "saw"
    assert lemma(store, "saw", "VERB") == "see"
    assert lemma(store, "saw", "VERB", "Person=2|Mood=Imp") == "saw"


def test_features_choose_between_edits_and_unseen_ones_fall_back_on_the_tag(store_of):
    store = store_of(
        *for_each_stem("{0}s/{0}/NOUN/N=Pl x{0}s/x{0}/NOUN/N=Pl y{0}s/y{0}s/NOUN/N=Sg")
    )
    assert lemma(store, "corpus", feats="N=Sg") == "corpus"
    assert lemma(store, "menus", feats="N=Pl") == lemma(store, "menus", feats="N=Du") == "menu"
    assert lemma(store, "Menus", "INTJ") == "Menus"


def test_a_known_lemma_is_preferred_by_the_bonus(store_of):
    store = store_of(*for_each_stem("{0}ked/{0}k"), "liked/like bake/bake")
    assert lemma(store, "baked") == "bake"
    store.sql("UPDATE settings SET value = 1 WHERE name = 'lemma_bonus'", write=True)
    assert lemma(store, "baked") == "bak"


def test_capitals_follow_the_treebank(store_of):
    store = store_of(*for_each_stem("{1}/{0}/ADJ {1}/{1}/ADJ {2}/{1} Mc{1}s/Mc{1}"), "go/be/AUX")
    assert lemma(store, "Grand", "ADJ", first=True) == "grand"
    assert lemma(store, "İyi", "ADJ", first=True) == "iyi"
    assert lemma(store, "Grand", "ADJ") == "Grand"
    assert lemma(store, "HUND") == "Hund"
    assert lemma(store, "McKays") == "McKay"
    assert lemma(store, "Go", "AUX") == "be"


def test_a_treebank_without_lemmas_gives_none(store_of, make_database):
    assert lemma(store_of("a/_ _/_ b/_"), "a") is None
    assert lemma(hdstore.Store(make_database("(S (NOUN a))")), "a") is None


def test_an_edit_rule_gives_back_the_lemma():
    random = Random(1)
    for _ in range(2_000):
        stem = "q" + "".join(random.choices("abßς", k=random.randrange(4)))
        word, target = (
            "".join([*random.choices("abİ", k=random.randrange(3)), stem, random.choice("abc")])
            for _ in range(2)
        )
        rule = edits.edit_rule(word, target)
        assert edits.edited(edits.fold(word), rule["start"], rule["end"]) == edits.fold(target)


def test_counts_follow_loading_and_unloading(store_of, tmp_path):
    def counts(store):
        return [list(store.sql(f"SELECT * FROM {name}_count")) for name in ("lemma", "edit")]

    first, second = "cats/cat dogs/dog", "cats/cat mice/mouse dogs/dog"
    store, path = store_of(first), tmp_path / "more.conllu"
    before = counts(store)
    path.write_text(conllu(second))
    store.load(path, name="more", held_out=True)
    assert counts(store) == before
    store.unload("more")
    store.load(path, name="more")
    assert counts(store) == counts(store_of(first, second)) != before
    assert store.check() == []
    store.unload("more")
    assert counts(store) == before


@pytest.mark.parametrize("table", ["lemma_count", "edit_count"])
def test_check_finds_a_wrong_count_and_rebuild_mends_it(store_of, table):
    store = store_of("cats/cat")
    with store.database.writing("test") as connection:
        connection.exec_driver_sql(f"UPDATE {table} SET n = n + 1")
    assert [line.partition(":")[0] for line in store.check()] == [table]
    store.rebuild()
    assert store.check() == []


def test_shares_and_weight_sum_to_one(store_of):
    store = store_of(*for_each_stem("{0}s/{0} vi{0}/ki{0} {1}/{0}"))
    sums = "SELECT sum(share) + weight FROM edit_shares GROUP BY part, tag, subtag, context"
    assert {round(total, 9) for (total,) in store.sql(sums)} == {1}


def test_a_bad_setting_is_named(store_of):
    store = store_of("cats/cat")
    store.sql("UPDATE settings SET value = -1 WHERE name = 'lemma_prior'", write=True)
    with pytest.raises(StoreError, match="lemma_prior"):
        lemma(store, "dogs")
