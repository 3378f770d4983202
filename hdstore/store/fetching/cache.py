"""Brings the files of a public treebank into the user's cache, unless they are there already."""

import hashlib
import os
import re
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from hdstore.errors import HdstoreError, InputError
from hdstore.progress import SILENT, Reporter
from hdstore.resources import cache_folder
from hdstore.store.fetching import catalog
from hdstore.store.fetching.catalog import UD_PREFIX, UD_RELEASE, PinnedFile
from hdstore.text.downloads import NotFoundError, download
from hdstore.text.files import is_url
from hdstore.text.sources import zip_members

MIRROR_VARIABLE = "HDSTORE_MIRROR"

_CONNECTIONS = 4
_MAX_PINNED_BYTES = 16 * 2**20
_UD_NAME = re.compile(r"(?:UD_)?([A-Za-z]\w*-\w+)", re.ASCII)
# Only what lies in the top folder: not-to-release/ repeats the trees.
_UD_MEMBERS = r"[^/]+/([\w-]+-ud-(train|dev|test)[\w-]*\.conllu|README(\.\w+)?|LICENSE\.txt)"
_UD_PART = re.compile(r"-ud-(train|dev|test)")
_UD_FORM = re.compile(rb"^\d+\t([^\t]*)\t", re.MULTILINE)


class CachedTreebank(NamedTuple):
    parts: dict[str, list[Path]]  # the files of `train`, `dev` and `test`, where there are any
    credit: str
    licence: str


def cached_treebank(name: str, reporter: Reporter) -> CachedTreebank:
    if name in catalog.PINNED:
        return _pinned(name, reporter)
    if name.startswith(UD_PREFIX) and (named := _UD_NAME.fullmatch(name.removeprefix(UD_PREFIX))):
        return _universal(named[1], reporter)
    raise InputError(
        f"no public treebank is called {name!r}; give one of {', '.join(catalog.PINNED)}, "
        f"or {UD_PREFIX}LANGUAGE-TREEBANK, as in {UD_PREFIX}French-Sequoia"
    )


def _pinned(name: str, reporter: Reporter) -> CachedTreebank:
    pinned, files = catalog.PINNED[name], catalog.pinned_files(name)
    folder = _folder(name)
    base = _address(f"raw.githubusercontent.com/{pinned.repository}/{pinned.commit}")

    def bring(file: PinnedFile) -> list[Path]:
        path = folder / PurePosixPath(file.path).name
        if not path.is_file() or hashlib.sha256(path.read_bytes()).hexdigest() != file.sha256:
            url = f"{base}/{file.path}"
            _write(path, download(url, SILENT, sha256=file.sha256, limit=_MAX_PINNED_BYTES))
        if pinned.members is None:
            return [path]
        return _unpack(path.read_bytes(), str(path), pinned.members, folder)

    parts: dict[str, list[Path]] = defaultdict(list)
    done, total = 0, sum(file.size for file in files)
    reporter.progress("Downloading", done, total)
    with ThreadPoolExecutor(_CONNECTIONS) as pool:  # `map` drops what is waiting if one fails
        for file, paths in zip(files, pool.map(bring, files), strict=True):
            parts[file.part] += paths
            done += file.size
            reporter.progress("Downloading", done, total)
    return CachedTreebank(dict(parts), pinned.credit, pinned.licence)


def _universal(name: str, reporter: Reporter) -> CachedTreebank:
    """GitHub makes a tag's archive anew from time to time, so no hash can be pinned."""
    repository = f"github.com/UniversalDependencies/UD_{name}"
    url = _address(f"{repository}/archive/refs/tags/r{UD_RELEASE}.zip")
    folder = _folder(f"UD_{name}-r{UD_RELEASE}")
    archive = folder / "archive.zip"
    try:
        paths = _unpack(archive.read_bytes(), str(archive), _UD_MEMBERS, folder)
    except (FileNotFoundError, InputError):
        try:
            packed = download(url, reporter)
        except NotFoundError:
            problem = f"Universal Dependencies {UD_RELEASE} has no treebank {name}"
            raise InputError(f"{problem}; https://universaldependencies.org lists them") from None
        paths = _unpack(packed, url, _UD_MEMBERS, folder)
        if any(path.suffix == ".conllu" for path in paths):
            _write(archive, packed)

    parts = defaultdict(list)
    for path in paths:
        if part := _UD_PART.search(path.name):
            parts[part[1]].append(path)
    if not parts:
        raise InputError("this archive has no file of trees; check the name", url)
    if all(_lacks_words(path) for files in parts.values() for path in files):
        raise InputError(
            f"{name} is published without its words, which have a licence of their own; "
            f"the README in {folder} says how to add them, and then `hdstore load` reads the files"
        )
    readme = "".join(
        path.read_text("utf-8", "replace") for path in paths if path.name.startswith("README")
    )
    authors = _field(readme, "Contributors") or "its contributors"
    credit = f"{name} of Universal Dependencies {UD_RELEASE}, by {authors} (https://{repository})."
    licence = _field(readme, "License") or f"see {folder / 'LICENSE.txt'}"
    return CachedTreebank(dict(parts), credit, licence)


def _lacks_words(path: Path) -> bool:
    return all(form[1] == b"_" for form in _UD_FORM.finditer(path.read_bytes()))


def _field(readme: str, name: str) -> str | None:
    """From the machine-readable lines that end each README of UD."""
    values = re.findall(rf"^{name}:[ \t]*(.*\S)", readme, re.MULTILINE)
    return values[-1] if values else None


def _address(host_and_path: str) -> str:
    mirror = os.environ.get(MIRROR_VARIABLE)
    if mirror and not is_url(mirror):
        raise InputError(f"{MIRROR_VARIABLE} is {mirror!r}; give an http or https URL, or unset it")
    return f"{mirror.rstrip('/')}/{host_and_path}" if mirror else f"https://{host_and_path}"


def _folder(name: str) -> Path:
    try:
        return cache_folder() / "treebanks" / name
    except RuntimeError:
        raise HdstoreError("there is no home folder; name a cache in XDG_CACHE_HOME") from None


def _unpack(packed: bytes, name: str, wanted: str, folder: Path) -> list[Path]:
    """Each file keeps only the last part of its name, and so cannot land outside the folder."""
    paths = []
    for member, data in zip_members(packed, name, re.compile(wanted).fullmatch):
        paths.append(folder / PurePosixPath(member).name)
        _write(paths[-1], data)
    return paths


def _write(path: Path, data: bytes) -> None:
    """Aside and then renamed, so that another process never sees half of it."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as aside:
            written = Path(aside) / path.name
            written.write_bytes(data)
            written.replace(path)
    except OSError as error:
        remedy = "Free some space there, or name another cache in XDG_CACHE_HOME"
        raise HdstoreError(f"{path.parent}: {error.strerror}. {remedy}") from error
