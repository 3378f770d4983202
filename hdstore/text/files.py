"""Bytes from a file or stdin, gunzipped where need be, with errors that name the file."""

import gzip
import io
import os
import sys
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import cast

from hdstore import limits
from hdstore.errors import InputError

PathLike = str | os.PathLike[str]

STDIN = "-"
GZIP_MAGIC = b"\x1f\x8b"
_CHUNK_BYTES = 2**16


def display_name(path: PathLike) -> str:
    """A name that can be printed and stored, even if the file's own is not UTF-8."""
    name = os.fspath(path)
    if name == STDIN:
        return "<stdin>"
    return name.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")


def is_url(path: PathLike) -> bool:
    return isinstance(path, str) and path.lower().startswith(("http://", "https://"))


@contextmanager
def naming_errors(name: str) -> Iterator[None]:
    """Turns a failure to open, read or unpack a file into an InputError."""
    try:
        yield
    except FileNotFoundError:
        raise InputError("no such file or folder; check the path", name) from None
    except IsADirectoryError:
        raise InputError("this is a folder; name a file in it", name) from None
    except (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise InputError(f"damaged or cut short ({error}); fetch it again", name) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", name) from None


def read_chunks(path: PathLike) -> Iterator[bytes]:
    """The file's bytes as they arrive, however many there are."""
    with naming_errors(display_name(path)), ExitStack() as stack:
        if os.fspath(path) != STDIN:
            stream: io.BufferedIOBase = stack.enter_context(Path(path).open("rb"))
        elif sys.stdin is None:
            raise InputError("stdin is closed; name a file")
        else:
            stream = cast(io.BufferedIOBase, sys.stdin.buffer)
        if isinstance(stream, io.BufferedReader) and stream.peek(2).startswith(GZIP_MAGIC):
            stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
        yield from chunks_of(stream)


def read_bytes(path: PathLike) -> bytes:
    """All of the file's bytes, if they are within the limit."""
    name = display_name(path)
    if os.fspath(path) != STDIN:
        with naming_errors(name):
            if Path(path).is_file():
                # Measuring first means that refusing a huge file takes no memory.
                for _ in within_limit(read_chunks(path), name):
                    pass
    return gunzipped(gather(read_chunks(path), name), name)


def gunzipped(data: bytes, name: str) -> bytes:
    """`data` unpacked if it is gzipped, and otherwise as it is."""
    if not data.startswith(GZIP_MAGIC):
        return data
    with naming_errors(name), gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        return gather(chunks_of(stream), name)


def chunks_of(stream: io.BufferedIOBase) -> Iterator[bytes]:
    while chunk := stream.read1(_CHUNK_BYTES):
        yield chunk


def gather(chunks: Iterable[bytes], name: str) -> bytes:
    gathered = io.BytesIO()
    gathered.writelines(within_limit(chunks, name))
    return gathered.getvalue()


def within_limit(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    size = 0
    for chunk in chunks:
        size += len(chunk)
        check_size(size, limits.MAX_FILE_BYTES, name)
        yield chunk


def check_size(size: int, limit: int, name: str) -> None:
    if size > limit:
        problem = f"its unpacked size is over the limit of {limit // 2**20:,} MB"
        raise InputError(f"{problem}; split it into smaller files", name)
