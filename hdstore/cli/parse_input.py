"""Where the sentences of `parse` and `explain` come from: arguments, a file or stdin."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from hdstore.batch.sentences import Pause, read_sentences, with_pauses
from hdstore.cli.console import reporter
from hdstore.errors import InputError
from hdstore.parser.results import Sentence
from hdstore.text.decoding import decode, read_lines
from hdstore.text.files import STDIN, display_name


class ParseInput:
    def __init__(
        self,
        arguments: Sequence[str],
        path: str | None,
        raw: bool,
        tagged: bool,
        encoding: str | None,
    ) -> None:
        if list(arguments) == [STDIN]:
            arguments, path = [], STDIN
        self._arguments = arguments
        self._path = STDIN if path is None else path
        self._raw, self._tagged, self._encoding = raw, tagged, encoding
        self._is_stdin = not arguments and self._path == STDIN and sys.stdin is not None
        self.is_typed = self._is_stdin and sys.stdin.isatty()

    def sentences(self) -> Iterator[Sentence | Pause]:
        if self._arguments:
            self._warn_of_slips()
        if self.is_typed:
            reporter().notice("Type a sentence and press Enter. Ctrl-D ends.")
        return with_pauses(self._read()) if self._is_stdin else self._read()

    def only_sentence(self) -> Sentence:
        first_two = list(islice((one for one in self._read() if one.tokens), 2))
        if len(first_two) != 1:
            raise InputError(
                f"there is {'more than one' if first_two else 'no'} sentence; give one"
            )
        return first_two[0]

    def total(self) -> int | None:
        """How many sentences there are, if that can be known without using them up."""
        if self._raw:
            return None
        if self._arguments:
            return len(self._arguments)
        with suppress(InputError, OSError):  # the error is for when the parser gets that far
            if self._path != STDIN and Path(self._path).is_file():
                return sum(1 for _ in self._lines())
        return None

    def place(self, number: int) -> str:
        """How a notice names the sentence with this number, counted from 1."""
        if self._raw or self._arguments:
            return f"sentence {number}"
        return f"{display_name(self._path)}:{number}"

    def _read(self) -> Iterator[Sentence]:
        lines = map(self._decoded, self._arguments) if self._arguments else self._lines()
        if self._arguments or self.is_typed:
            for line in lines:  # each ends a sentence, with or without a full stop
                yield from read_sentences([line], raw=self._raw, tagged=self._tagged)
        else:
            source = display_name(self._path)
            yield from read_sentences(lines, source, raw=self._raw, tagged=self._tagged)

    def _lines(self) -> Iterator[str]:
        return read_lines(self._path, self._encoding)

    def _decoded(self, argument: str) -> str:
        """Bytes that the locale could not read get the same treatment as a file's."""
        try:
            return decode(argument.encode(), "argument")
        except UnicodeEncodeError:
            return decode(os.fsencode(argument), "argument", self._encoding)

    def _warn_of_slips(self) -> None:
        first, *others = self._arguments
        if not others and os.path.isfile(first):  # noqa: PTH113 (Path's raises on a long name)
            reporter().notice(f"To parse the lines of that file, give: --input {first}")
        elif others and not any(" " in argument for argument in self._arguments):
            reporter().notice("Each argument is a sentence: put a sentence's words in quotes.")
