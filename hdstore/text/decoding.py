"""Bytes to text, for every reader: any byte-order mark, any line end, and never a guess."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from hdstore import limits
from hdstore.errors import InputError
from hdstore.text.files import PathLike, display_name, read_bytes, read_chunks

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_LINE_END = re.compile(r"\r\r\n|\r\n?")  # the first is CRLF written in Windows' text mode
_DOS_END_OF_FILE = re.compile(r"^\x1a+|\x1a+\Z", re.MULTILINE)
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([-\w.]+)["']""")
# A line with a tab may be a word's, and `#12 (` starts a tree.
_COMMENT = re.compile(
    rb"^(?:%%[^\r\n]*+|(?:#(?![0-9]+ +\()|%|;|//|/\*|\*x\*|<!--)[^\t\r\n]*+(?!\t))", re.MULTILINE
)
_OR_NAME_IT = ", or name its encoding, as in --encoding"
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """The whole of a file, which may be gzipped, or of stdin for `-`."""
    return decode(read_bytes(path), display_name(path), encoding)


def read_unicode(path: PathLike) -> str:
    """As `read_text`, for a command that has no --encoding to advise."""
    try:
        return read_text(path)
    except InputError as error:
        problem = error.problem.partition(_OR_NAME_IT)[0]
        raise InputError(problem, error.source, error.line) from None


def read_lines(path: PathLike, encoding: str | None = None) -> Iterator[str]:
    """Each line without its end, as soon as it arrives.

    A line past the limit is cut one character after it, so that the caller can mark that line as
    too long and go on.
    """
    keep = limits.MAX_LINE_CHARACTERS + 1
    unfinished = ""
    for text in _decode_chunks(read_chunks(path), display_name(path), encoding):
        *lines, unfinished = (line[:keep] for line in (unfinished + text).split("\n"))
        yield from lines
    if unfinished:
        yield unfinished


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Text whose lines end in LF. A byte-order mark outranks `encoding`, which outranks UTF-8."""
    return "".join(_decode_chunks([data], source, encoding))


def decode_trees(data: bytes, source: str, encoding: str | None = None) -> str:
    """As `decode`, but XML may declare its encoding, and a comment may hold any bytes."""
    try:
        return decode(data, source, encoding)
    except InputError:
        if encoding is not None or data.startswith(tuple(_MARKS)):
            raise
    if declared := _XML_ENCODING.match(data):
        try:
            return decode(data, source, declared[1].decode())
        except InputError as error:
            raise InputError(error.problem, source, error.line or 1) from None
    readable = _COMMENT.sub(lambda found: found[0].decode(errors="backslashreplace").encode(), data)
    return decode(readable, source)


def tidy(text: str) -> str:
    """One kind of line end, and none of the marks that saving and joining files leave behind."""
    text = text.replace("\ufeff", "")
    text = _LINE_END.sub("\n", text) if "\r" in text else text
    return _DOS_END_OF_FILE.sub("", text) if "\x1a" in text else text


def _decode_chunks(chunks: Iterable[bytes], source: str, encoding: str | None) -> Iterator[str]:
    chunks = iter(chunks)
    opening = b""
    while any(mark.startswith(opening) for mark in _MARKS) and (chunk := next(chunks, b"")):
        opening += chunk
    encoding = _choose_encoding(opening, encoding)
    decoder = codecs.getincrementaldecoder(encoding)()
    line, held_back = 1, ""
    for chunk in chain([opening], chunks, [b""]):
        problem = None
        try:
            text = held_back + decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            text = held_back + error.object[: error.start].decode(encoding, "replace")
            problem = f"byte 0x{error.object[error.start]:02X} is not {encoding.upper()}"
        except UnicodeError as error:
            text, problem = "", f"this is not {encoding.upper()} ({error})"
        # The LF that completes a CR may be in the next chunk.
        held_back = text[-2:][len(text[-2:].rstrip("\r")) :] if chunk and not problem else ""
        text = tidy(text.removesuffix(held_back))
        example = "latin-1"
        if found := _NOT_TEXT.search(text):
            text, example = text[: found.start()], "utf-16-le" if found.start() else "utf-16-be"
            problem = f"U+{ord(found[0]):04X} is not text"
        yield text
        line += text.count("\n")
        if problem:
            remedy = f"save the file as UTF-8{_OR_NAME_IT} {example}"
            raise InputError(f"{problem}; {remedy}", source, line)


def _choose_encoding(opening: bytes, named: str | None) -> str:
    if named is not None:
        try:
            "".encode(named)  # also refuses codecs that are not for text, such as hex
        except (LookupError, ValueError):
            problem = f"unknown encoding {named!r}; try utf-8, latin-1, cp1252 or utf-16"
            raise InputError(problem) from None
    marked = (encoding for mark, encoding in _MARKS.items() if opening.startswith(mark))
    return next(marked, named or "utf-8")
