import pytest

import hdstore
from hdstore.models import registry


def test_a_model_is_built_by_its_own_row_of_the_table(make_database, monkeypatch):
    monkeypatch.setitem(registry.MODELS, "mine", lambda choice, *_: f"the model {choice.name}")
    with make_database().reading() as connection:
        assert registry.ModelChoice("mine").build(connection) == "the model mine"


def test_smoothing_may_be_spelled_as_on_the_command_line(make_database, examples):
    with hdstore.open(make_database(examples / "arrow.mrg").path) as store:

        def status(smoothing):
            return store.parse("time flies like a moth", model="pcfg", smoothing=smoothing).status

        assert status("none") == status(False) == "no-parse"
        assert status("default") == status(True) == "ok"
        with pytest.raises(hdstore.InputError, match="smoothing is 'off'"):
            status("off")
