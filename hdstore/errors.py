"""The errors that hdstore raises on purpose. Each message names the place and the remedy."""


class HdstoreError(Exception):
    """Something that the user can mend; the command line prints it without a traceback."""


class InputError(HdstoreError):
    """A file, sentence, pattern or grammar that cannot be read."""

    def __init__(self, problem: str, source: str | None = None, line: int | None = None) -> None:
        super().__init__(problem, source, line)
        self.problem = problem
        self.source = source
        self.line = line

    def __str__(self) -> str:
        if self.source is None:
            return self.problem
        place = self.source if self.line is None else f"{self.source}:{self.line}"
        return f"{place}: {self.problem}"


class StoreError(HdstoreError):
    """A store that is missing, busy, damaged or unfit for what was asked of it."""
