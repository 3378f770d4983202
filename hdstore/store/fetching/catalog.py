"""The public treebanks that hdstore knows by name, and where their files are published."""

import csv
from typing import NamedTuple

from hdstore.resources import DATA

UD_PREFIX = "ud:"
UD_RELEASE = "2.16"


class PinnedFile(NamedTuple):
    part: str  # train, dev or test
    size: int  # in bytes, for the listing and the progress bar only
    sha256: str
    path: str  # in the repository


class Pinned(NamedTuple):
    """A treebank at one commit of a GitHub repository."""

    contents: str
    licence: str
    credit: str
    repository: str
    commit: str
    members: str | None = None  # which files of a .zip hold the trees, as a regular expression


class PublicTreebank(NamedTuple):
    """A treebank that `Store.fetch` can download."""

    name: str
    contents: str
    megabytes: float | None
    licence: str


PINNED = {
    "gum": Pinned(
        "English in 15 genres",
        "CC BY 4.0; some texts non-commercial",
        "GUM, by Amir Zeldes and the annotators at Georgetown University "
        "(https://gucorpling.org/gum/). Its brackets are a parser's output over gold tags.",
        "amir-zeldes/gum",
        "72ce5ac14978a324c2fd18d49484e65292cbe316",
    ),
    "craft": Pinned(
        "Biomedical English",
        "CC BY 3.0",
        "CRAFT, by its annotators at the University of Colorado "
        "(https://github.com/UCDenver-ccp/CRAFT).",
        "UCDenver-ccp/CRAFT",
        "2abe82b8bb8089448b84937d5f61d8c218011322",
    ),
    "penn-sample": Pinned(
        "English newswire",
        "© LDC 1995; non-commercial use only",
        "The sample of the Penn Treebank that NLTK distributes, "
        "from the Linguistic Data Consortium.",
        "nltk/nltk_data",
        "5db857e6f7df11eabb5e5665836db9ec8df07e28",
        members=r"treebank/combined/[^/]+\.mrg",  # the other folders repeat these sentences
    ),
}


def pinned_files(name: str) -> list[PinnedFile]:
    with (DATA / "fetch" / f"{name}.tsv").open(encoding="utf-8", newline="") as table:
        _, *rows = csv.reader(table, delimiter="\t")
    return [PinnedFile(part, int(size), sha256, path) for part, size, sha256, path in rows]


def public_treebanks() -> list[PublicTreebank]:
    """What `Store.fetch` can download. The last row stands for every treebank of UD."""
    listed = [
        PublicTreebank(name, pinned.contents, _megabytes(name), pinned.licence)
        for name, pinned in PINNED.items()
    ]
    any_ud = PublicTreebank(f"{UD_PREFIX}French-Sequoia", "Or any other of UD", None, "Its own")
    return [*listed, any_ud]


def _megabytes(name: str) -> float:
    return round(sum(file.size for file in pinned_files(name)) / 1e6, 1)
