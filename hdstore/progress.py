"""How long-running library code tells its caller what is happening."""


class Reporter:
    """Says nothing. The command line passes a subclass that writes to stderr."""

    def notice(self, message: str) -> None:
        """Something that the user should know, but that stops nothing."""

    def progress(self, task: str, done: float, total: float | None) -> None:
        """`done` of `total` units of `task` are finished; None if the total is unknown."""


SILENT = Reporter()
