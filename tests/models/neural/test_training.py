"""`hdstore train neural`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import hdstore
from hdstore.models.neural.parts import Parts
from tests.models.neural.support import Notices, toy_treebank


@pytest.fixture
def path(make_database):
    return make_database(toy_treebank(60)).path


def train(path, reporter=None, **options):
    """Gives the model's files."""
    with hdstore.open(path, reporter=reporter or Notices()) as store:
        store.train_neural(**options)
    return files(path)


def files(path):
    with hdstore.open(path) as store:
        return dict(store.sql("SELECT name, content FROM neural_file"))


def checkpoint(path):
    return Path(f"{path}-neural-checkpoint")


def test_the_command_reports_on_trees_that_it_held_out(cli, path, encoder):
    result = cli("train", "neural", "--encoder", encoder, "--epochs", 2, "--db", path)
    assert result.stdout.startswith("Trained the neural model on 58 trees. On the 2 held out")
    assert [line[:16] for line in result.stderr.splitlines()[1:]] == [
        "Epoch 1 of 2: F1",
        "Epoch 2 of 2: F1",
    ]
    assert cli("check", "--db", path).exit_code == 0
    stored = files(path)
    assert cli("rebuild", "--db", path).exit_code == 0
    assert files(path) == stored
    assert stored.keys() == {"config.json", "tokenizer.json", "model.safetensors"}


def test_the_same_seed_gives_the_same_model_and_another_does_not(path, encoder):
    first, other, again = (train(path, encoder=encoder, epochs=1, seed=seed) for seed in (5, 6, 5))
    assert first == again != other


def test_stopped_training_changes_nothing_and_then_goes_on_to_the_same_end(path, encoder):
    whole = train(path, encoder=encoder, epochs=3)
    before = train(path, encoder=encoder, epochs=1)
    with pytest.raises(KeyboardInterrupt):
        train(path, Notices(stop_at=2.2), encoder=encoder, epochs=3)
    assert files(path) == before
    notices = Notices()
    assert train(path, notices, encoder=encoder, epochs=3) == whole
    assert [line[:12] for line in notices.said[1:]] == [
        "Going on aft",
        "Epoch 3 of 3",
    ]
    assert not checkpoint(path).exists()


@pytest.mark.parametrize("is_damaged", [False, True])
def test_another_runs_checkpoint_or_a_damaged_one_is_passed_over(path, encoder, is_damaged):
    fresh = train(path, encoder=encoder, epochs=2)
    with pytest.raises(KeyboardInterrupt):
        train(path, Notices(stop_at=1.2), encoder=encoder, epochs=2, seed=0 if is_damaged else 1)
    if is_damaged:
        checkpoint(path).write_bytes(checkpoint(path).read_bytes()[:-100])
    notices = Notices()
    assert train(path, notices, encoder=encoder, epochs=2) == fresh
    assert notices.said[1].startswith("Epoch 1 of 2")


def test_it_can_start_from_another_stores_network_with_other_labels(
    make_database, trained, encoder
):
    path = make_database("(A (A a) (A a))\n" + toy_treebank(60)).path
    with hdstore.open(path) as store:
        continued, fresh = (
            store.train_neural(encoder=one, epochs=1) for one in (trained(), encoder)
        )
    assert continued.held_out_score > 90 > fresh.held_out_score


def test_the_default_encoder_suits_the_language_and_the_epochs_the_size(encoder):
    from hdstore.models.neural.training import encoders
    from hdstore.models.neural.training.train import default_epochs

    def trees(text):
        return [Parts(text.split(), [], {})]

    assert encoders.default_encoder(trees("The owl is in a tree")) == encoders.ENGLISH
    assert encoders.default_encoder(trees("De uil is in een boom")) == encoders.MULTILINGUAL
    assert [default_epochs(trees("a " * n)) for n in (100, 40_000, 2_000_000)] == [30, 10, 2]


def test_what_is_no_encoder_is_refused(cli, path, encoder, tmp_path, empty_store):
    (tmp_path / "notes.txt").write_text("no store")
    for given, message in (
        (tmp_path, "holds no encoder"),
        (empty_store, "no neural model to start from"),
        (tmp_path / "notes.txt", "notes.txt"),
    ):
        result = cli("train", "neural", "--encoder", given, "--db", path)
        assert result.exit_code == 1
        assert message in result.stderr.splitlines()[-1]


def test_a_failed_download_says_so_in_one_line(path, encoder, server, tmp_path):
    environment = os.environ | {"HF_ENDPOINT": server.url, "HF_HOME": str(tmp_path)}
    command = [sys.executable, "-m", "hdstore", "train", "neural", "--db", path]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    _, error = done.stderr.splitlines()
    assert done.returncode == 1
    assert error.startswith("error: sentence-transformers/all-MiniLM-L6-v2: ")
    assert "downloaded" in error


def test_the_real_encoder_learns(make_database, encoder, monkeypatch):
    """It is downloaded, once."""
    monkeypatch.setattr("hdstore.models.neural.training.fitting._BATCH_PIECES", 40)
    with hdstore.open(make_database(toy_treebank(60)).path) as store:
        assert store.train_neural(epochs=2).held_out_score > 80
        tree = store.parse("The wolf chased the deer with the lamp", model="neural").tree
    assert tree.tags() == ["D", "N", "V", "D", "N", "P", "D", "N"]


@pytest.mark.parametrize("command", [("train", "neural"), ("parse", "--model", "neural", "a")])
def test_without_the_extra_the_error_names_the_install_command(cli, path, monkeypatch, command):
    monkeypatch.setitem(sys.modules, "torch", None)
    result = cli(*command, "--db", path)
    assert result.exit_code == 1
    assert 'pip install ".[neural]"' in result.stderr


def test_the_other_models_never_import_pytorch(path):
    script = (
        "import sys, hdstore.cli; store = hdstore.open(sys.argv[1]); store.parse('The cat'); "
        "store.check(); sys.exit('torch' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == 0
