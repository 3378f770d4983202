"""Head rules at load: notices where they do not fit, and rules guessed from the trees."""

import pytest

from hdstore.errors import InputError
from hdstore.resources import DATA
from hdstore.store.exporting import export
from tests.store.support import MOTHS, Notices, load, rows, view_contents, write

FRENCH = """
(SENT (NP (DET le) (NC chat) (AP (ADJ noir))) (VN (V dort)) (PONCT .))
(SENT (NP (DET la) (NC chatte)) (VN (V mange)) (NP (DET du) (NC pain)) (PONCT .))
(SENT (VN (CLS il) (V dort)) (PP (P sur) (NP (DET le) (NC toit) (PP (P de) (NP (NPP Paul))))))
"""


def notices_of(database, path, **options):
    notices = Notices()
    load(database, path, reporter=notices, **options)
    return " ".join(notices.messages)


def test_english_rules_say_when_they_do_not_fit(make_database, tmp_path):
    assert "--heads infer" in notices_of(make_database(), write(tmp_path / "fr.mrg", FRENCH))
    assert notices_of(make_database(), DATA / "sample.mrg") == ""


def test_guessed_rules_find_the_heads_and_load_again_from_their_export(make_database, tmp_path):
    database = make_database(FRENCH, heads="infer")
    heads = "SELECT DISTINCT head FROM nodes WHERE label = '{}' ORDER BY node"
    found = {
        label: " ".join(head for (head,) in rows(database.path, heads.format(label)))
        for label in ("NP", "PP", "SENT")
    }
    assert found == {"NP": "chat chatte pain toit Paul", "PP": "sur de", "SENT": "dort mange"}
    (text,) = export(database, format="heads")
    again = make_database(FRENCH, heads=write(tmp_path / "fr.heads", text))
    assert view_contents(again.path, ["nodes"]) == view_contents(database.path, ["nodes"])


def test_treebanks_with_different_rules_export_them_one_at_a_time(make_database, tmp_path):
    database = make_database(FRENCH, heads="left", name="fr")
    load(database, write(tmp_path / "en.mrg", MOTHS))
    with pytest.raises(InputError, match="name one"):
        list(export(database, format="heads"))
    assert next(export(database, ["fr"], format="heads")).endswith("* left")


def test_labels_that_no_tree_has_are_named(make_database, tmp_path):
    rules = write(tmp_path / "my.heads", "S left VPP NP\nNPP right\n* left\n")
    said = notices_of(make_database(), write(tmp_path / "en.mrg", MOTHS), heads=rules)
    assert said.endswith("my.heads names labels that no tree has: NPP VPP")
