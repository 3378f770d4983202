"""Ctrl-C and SIGTERM: undoing what was begun, and not waiting for a compiled kernel."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 128 + signal.SIGINT
_GRACE_SECONDS = 0.5
_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def undoing_on_termination() -> Iterator[None]:
    """SIGTERM unwinds the block, as Ctrl-C does, before it ends the process."""
    is_terminated = False

    def unwind(*_: object) -> None:
        nonlocal is_terminated
        is_terminated = True
        signal.signal(signal.SIGTERM, usual)  # a second one does not wait
        raise SystemExit

    usual = signal.getsignal(signal.SIGTERM)
    if usual != signal.SIG_IGN:
        signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)
        if is_terminated:
            signal.raise_signal(signal.SIGTERM)


@contextmanager
def ending_promptly() -> Iterator[None]:
    """For work with nothing to undo: ends the process if a signal does not soon end the block.

    The kernels release the GIL, so a thread can watch for the signal meanwhile.
    """
    signals, wakeup = socket.socketpair()
    ended = threading.Event()

    def watch() -> None:
        with signals:
            while number := signals.recv(1):
                if number[0] in _ENDING_SIGNALS and not ended.wait(_GRACE_SECONDS):
                    os._exit(128 + number[0])

    with wakeup:
        wakeup.setblocking(False)
        threading.Thread(target=watch, daemon=True).start()
        previous = signal.set_wakeup_fd(wakeup.fileno())
        try:
            yield
        finally:
            signal.set_wakeup_fd(previous)
            ended.set()
