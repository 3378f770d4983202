"""Finds the files of trees among paths, folders, archives and URLs."""

import io
import lzma
import os
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple, cast

from hdstore import limits
from hdstore.errors import InputError
from hdstore.progress import SILENT, Reporter
from hdstore.text import files
from hdstore.text.files import PathLike

_TREE_SUFFIXES = {".mrg", ".psd", ".tree", ".trees", ".ptb", ".penn", ".parse", ".prd", ".conllu"}
_DOCUMENT = re.compile(
    r"(\d*read_?me|licen[cs]e|copying|copyright|notice|changelog|citation|authors)(?![a-z]).*"
    r"|.*\.(md|rst|pdf|html?|docx?|xlsx?|png|jpe?g|gif|svg|pyc?|sh)",
    re.IGNORECASE,
)
_LEFTOVER = re.compile(r".*(~|\.(bak|orig|swp)|\.(db|sqlite3?)(-\w+)?)", re.IGNORECASE)
_TREE_START = re.compile(
    rb"\(\s*+[^\s()]*+\s*+\(|^\s?\(\S++ \S+\)\s*$|\[[^][\n]++\["
    rb"|<(?:terminals|alpino_ds)[\s>]|^(?:\xef\xbb\xbf)?#BOS\s|\"children\"\s*+:"
    rb"|^\S++(?:[ \t]++\S++){4}[ \t]++\([A-Z]++[(*]"  # CoNLL-2012
    rb"|^1(?: ++\S++){5} ++[0-9]++ "
    rb"|^(?:\xef\xbb\xbf)?1(?:\t[^\t\n]++){5}\t[0-9]++\t",  # the first word of CoNLL
    re.MULTILINE,
)
_ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_OTHER_ARCHIVE = re.compile(rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|(?s:.{257})ustar[\0 ]")


class Source(NamedTuple):
    """One file, unpacked but not decoded. A file in an archive is named `ARCHIVE/MEMBER`."""

    name: str
    data: bytes


def find_sources(paths: Iterable[PathLike], reporter: Reporter = SILENT) -> Iterator[Source]:
    """The files in the order given, those of a folder or a .zip sorted by name.

    What lies among the trees and is plainly something else is passed over with a notice.
    """
    paths = list(paths)
    found = False
    for path in paths:
        name = files.display_name(path)
        with files.naming_errors(name):
            is_local = os.fspath(path) not in (files.STDIN, "") and not files.is_url(path)
            is_folder = is_local and Path(path).is_dir()
            is_file = is_local and Path(path).is_file()
        if is_folder:
            contents = _folder_contents(Path(path), reporter)
        elif len(paths) > 1 and is_file and _passed_over(name, reporter):  # as in `folder/*`
            continue
        else:
            contents = _file_contents(path, reporter, named=True)
        for name, data in contents:
            found = True
            yield Source(name, data)
    if not found:
        names = ", ".join(map(files.display_name, paths))
        raise InputError("no file of trees was found; check the path", names or None)


def _folder_contents(folder: Path, reporter: Reporter) -> Iterator[tuple[str, bytes]]:
    paths = list(_folder_files(folder))
    layers = _other_layers(map(str, paths), files.display_name(folder), reporter)
    for path in paths:
        name = files.display_name(path)
        with files.naming_errors(name):
            is_special = path.exists() and not path.is_file()
        if is_special:
            reporter.notice(f"{name}: passed over, as it is not a regular file")
        elif str(path) not in layers and not _passed_over(name, reporter):
            is_dash = os.fspath(path) == files.STDIN  # a file of that name is not stdin
            yield from _file_contents(path.absolute() if is_dash else path, reporter)


def _folder_files(folder: Path) -> Iterator[Path]:
    pending, visited = [folder], set()
    while pending:
        path = pending.pop()
        with files.naming_errors(files.display_name(path)):
            if not path.is_dir():
                yield path
            elif path.resolve() not in visited:  # links can form a loop
                visited.add(path.resolve())
                entries = (entry for entry in path.iterdir() if not _is_hidden(entry.name))
                pending.extend(sorted(entries, key=lambda entry: entry.name, reverse=True))


def _other_layers(paths: Iterable[str], name: str, reporter: Reporter) -> set[str]:
    """The Penn Treebank has each text four times: raw, tagged, parsed, and those two merged."""
    named = {path: Path(path.lower()) for path in paths}
    merged = {one.stem for one in named.values() if one.suffix == ".mrg"}
    others = (path for path, one in named.items() if one.suffix in ("", ".pos", ".prd"))
    layers = {path for path in others if named[path].stem in merged}
    if layers:
        reporter.notice(
            f"{name}: passed over the raw, .pos and .prd forms of its .mrg files ({len(layers):,})"
        )
    return layers


def _file_contents(
    path: PathLike, reporter: Reporter, named: bool = False
) -> Iterator[tuple[str, bytes]]:
    name = files.display_name(path)
    if files.is_url(path):
        from hdstore.text.downloads import download

        data = files.gunzipped(download(os.fspath(path), reporter), name)
    else:
        data = files.read_bytes(path)
    if data.startswith(_ZIP_MAGIC):
        yield from _zip_contents(data, name, reporter)
    elif named and _OTHER_ARCHIVE.match(data):
        raise InputError("only .gz and .zip are read; unpack this archive first", name)
    elif named or _may_hold_trees(name, data, reporter):
        yield name, data


def _zip_contents(packed: bytes, name: str, reporter: Reporter) -> Iterator[tuple[str, bytes]]:
    members: list[str] = []
    list(zip_members(packed, name, members.append))  # wants none, and so only lists them
    layers = _other_layers(members, name, reporter)

    def is_wanted(member: str) -> bool:
        return member not in layers and not _passed_over(f"{name}/{member}", reporter)

    for member, data in zip_members(packed, name, is_wanted):
        if _may_hold_trees(f"{name}/{member}", data, reporter):
            yield f"{name}/{member}", data


def zip_members(
    packed: bytes, name: str, is_wanted: Callable[[str], object]
) -> Iterator[tuple[str, bytes]]:
    """The path and bytes of each wanted file in a .zip, sorted by path, within the limits."""
    try:
        with files.naming_errors(name), zipfile.ZipFile(io.BytesIO(packed)) as archive:
            members = sorted(archive.infolist(), key=_path_parts)
            size = sum(member.file_size for member in members)
            files.check_size(size, limits.MAX_ARCHIVE_BYTES, name)
            for member in members:
                parts = _path_parts(member)
                if member.filename.endswith(("/", "\\")) or any(map(_is_hidden, parts)):
                    continue
                if not is_wanted(path := "/".join(parts)):
                    continue
                member_name = f"{name}/{path}"
                files.check_size(member.file_size, limits.MAX_FILE_BYTES, member_name)
                with archive.open(member) as stream:
                    chunks = files.chunks_of(cast(io.BufferedIOBase, stream))
                    data = files.gunzipped(files.gather(chunks, member_name), member_name)
                size += len(data) - member.file_size
                files.check_size(size, limits.MAX_ARCHIVE_BYTES, name)
                yield path, data
    except (RuntimeError, ValueError, OverflowError, lzma.LZMAError) as error:
        # A password, a rare kind of compression, or damage that zipfile does not name.
        raise InputError(f"cannot be unpacked ({error}); unpack it first", name) from None


def _path_parts(member: zipfile.ZipInfo) -> tuple[str, ...]:
    return PurePosixPath(member.filename.replace("\\", "/").lstrip("/")).parts


def _is_hidden(name: str) -> bool:
    return (name.startswith(".") and name != "..") or name == "__MACOSX"


def _has_tree_suffix(name: str) -> bool:
    return Path(name.lower().removesuffix(".gz")).suffix in _TREE_SUFFIXES


def _passed_over(name: str, reporter: Reporter) -> bool:
    """Goes by the name, since a README may well show a tree and a backup repeats them all."""
    if _has_tree_suffix(name):
        return False
    for pattern, kind in (
        (_DOCUMENT, "a document, picture or script"),
        (_LEFTOVER, "a backup or database"),
    ):
        if pattern.fullmatch(Path(name).name):
            reporter.notice(f"{name}: passed over, as its name is that of {kind}")
            return True
    return False


def _may_hold_trees(name: str, data: bytes, reporter: Reporter) -> bool:
    if data.startswith(_ZIP_MAGIC) or _OTHER_ARCHIVE.match(data):
        reporter.notice(f"{name}: passed over; unpack this archive to load what it holds")
        return False
    # Without its zero bytes, UTF-16 shows its brackets as ASCII does.
    if (data and _has_tree_suffix(name)) or _TREE_START.search(data.replace(b"\0", b"")):
        return True
    reporter.notice(f"{name}: passed over, as it holds no trees")
    return False
