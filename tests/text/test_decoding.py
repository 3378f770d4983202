import gzip
import io
import os
import sys

import pytest

from hdstore import limits
from hdstore.errors import InputError
from hdstore.text import files
from hdstore.text.decoding import decode, read_lines, read_text

LINES = ["café 🦋", "", "a\u2028b\x85c\fd", "end"]


@pytest.mark.parametrize("chunk_bytes", [1, 3, 1_000])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_any_marked_encoding_and_line_end(tmp_path, monkeypatch, encoding, line_end, chunk_bytes):
    monkeypatch.setattr(files, "_CHUNK_BYTES", chunk_bytes)
    path = tmp_path / "text"
    path.write_bytes("".join(f"\ufeff{line}{line_end}" for line in LINES).encode(encoding))
    assert list(read_lines(path)) == LINES
    assert read_text(path) == "\n".join(LINES) + "\n"


def test_a_mark_outranks_the_named_encoding():
    assert decode("é".encode("utf-8-sig"), "f", "latin-1") == "é"


def test_the_dos_end_of_file_mark_is_dropped():
    assert decode(b"one\r\n\x1atwo\r\n\x1a", "f") == "one\ntwo\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"one\rtwo\r\ncaf\xe9\n", r"^f:3: byte 0xE9 is not UTF-8.*--encoding latin-1"),
        (b"one\ncaf\xc3", r"^f:2: byte 0xC3"),
        ("one".encode("utf-16-le"), r"^f:1: .*--encoding utf-16-le"),
        ("one".encode("utf-16-be"), r"^f:1: .*--encoding utf-16-be"),
        ("café".encode("utf-16-le"), r"^f:1: .*--encoding utf-16-le"),
    ],
)
def test_an_unmarked_encoding_is_never_guessed(data, message):
    with pytest.raises(InputError, match=message):
        decode(data, "f")


@pytest.mark.parametrize("encoding", ["klingon", "hex", "rot13", ""])
def test_unknown_encodings(encoding):
    with pytest.raises(InputError, match="unknown encoding"):
        decode(b"one", "f", encoding)


def test_lines_before_a_bad_byte_are_delivered(tmp_path):
    (tmp_path / "text").write_bytes(b"one\ncaf\xe9\n")
    lines = read_lines(tmp_path / "text")
    assert next(lines) == "one"
    with pytest.raises(InputError, match="text:2"):
        next(lines)


def test_a_line_from_a_pipe_is_delivered_before_the_next_is_written(monkeypatch):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)  # so that reading ahead fails the test, and does not hang it
    with os.fdopen(reading) as stdin, os.fdopen(writing, "wb", buffering=0) as pipe:
        monkeypatch.setattr(sys, "stdin", stdin)
        lines = read_lines("-")
        for line in "a", "second":
            pipe.write(f"{line}\r\n".encode())
            assert next(lines) == line


def test_stdin_may_be_gzipped_and_ignores_the_locale(monkeypatch):
    packed = io.BufferedReader(io.BytesIO(gzip.compress("café\n".encode())))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(packed, encoding="ascii"))
    assert list(read_lines("-")) == ["café"]


def test_a_huge_line_is_cut_and_the_rest_go_on(tmp_path):
    (tmp_path / "text").write_text("a" * 3 * limits.MAX_LINE_CHARACTERS + "\nnext")
    assert list(map(len, read_lines(tmp_path / "text"))) == [limits.MAX_LINE_CHARACTERS + 1, 4]


def test_missing_files_and_folders_are_named(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        list(read_lines(tmp_path))
