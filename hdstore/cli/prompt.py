"""The SQL shell's line editor: history, and completion of the store's names."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import FileHistory, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from hdstore.store.querying.catalog import Relation
from hdstore.store.querying.sql import KEYWORDS

_WANTS_RELATION = re.compile(r"(\b(FROM|JOIN|INTO|UPDATE)|\.schema|\.views)\s+$", re.IGNORECASE)


class SqlCompleter(Completer):
    """Offers views and tables after FROM; elsewhere, the columns of those that the text names."""

    def __init__(self, relations: Sequence[Relation], commands: Mapping[str, str]) -> None:
        self._relations = sorted(relations, key=lambda relation: not relation.is_view)
        self._commands = commands

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        typed = document.get_word_before_cursor(pattern=re.compile(r"^\w*"))
        before = document.text_before_cursor.removesuffix(typed)
        offered = set()
        for name, note in self._candidates(before, document.text):
            if name.lower().startswith(typed.lower()) and name not in offered:
                offered.add(name)
                yield Completion(name, -len(typed), display_meta=note)

    def _candidates(self, before: str, text: str) -> Iterator[tuple[str, str]]:
        if before.count("'") % 2:
            return
        if before.strip() == ".":
            yield from ((command[1:], does) for command, does in self._commands.items())
        elif _WANTS_RELATION.search(before):
            for relation in self._relations:
                yield relation.name, relation.meaning or ("view" if relation.is_view else "table")
        elif qualifier := re.search(r"(\w+)\.$", before):
            yield from self._columns(self._named_by(qualifier[1], text))
        else:
            names = re.findall(r"\b(?:from|join|into|update)\s+(\w+)", text.lower())
            named = [relation for relation in self._relations if relation.name.lower() in names]
            yield from self._columns(named)
            yield from ((keyword, "") for keyword in KEYWORDS)
            if not named:
                yield from ((column, "") for column, _ in self._columns(self._relations))

    def _named_by(self, qualifier: str, text: str) -> list[Relation]:
        """The relation that has this name or alias."""
        names = re.findall(rf"\b(?:from|join)\s+(\w+)\s+(?:as\s+)?{qualifier}\b", text, re.I)
        name = (names[0] if names else qualifier).lower()
        return [relation for relation in self._relations if relation.name.lower() == name]

    @staticmethod
    def _columns(relations: Sequence[Relation]) -> Iterator[tuple[str, str]]:
        return ((column, relation.name) for relation in relations for column in relation.columns)


def sql_prompt(
    relations: Callable[[], Sequence[Relation]],
    commands: Mapping[str, str],
    is_complete: Callable[[str], bool],
    history: Path | None,
) -> Callable[[], str]:
    """A function that reads one statement, of as many lines as it takes."""
    keys = KeyBindings()

    @keys.add("enter", filter=~is_searching)
    def run_or_continue(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif is_complete(buffer.text):
            buffer.validate_and_handle()
        else:
            buffer.newline()

    session: PromptSession[str] = PromptSession(
        "sql> ",
        history=FileHistory(history) if history else InMemoryHistory(),
        multiline=True,
        prompt_continuation="...> ",
        key_bindings=keys,
        complete_while_typing=False,
    )
    # The names are read again each time, since the last statement may have made a view.
    return lambda: session.prompt(completer=SqlCompleter(relations(), commands))
