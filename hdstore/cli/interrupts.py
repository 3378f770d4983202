"""Ctrl-C while a compiled kernel runs, when Python cannot raise KeyboardInterrupt."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 128 + signal.SIGINT
_GRACE_SECONDS = 0.5


@contextmanager
def ending_promptly() -> Iterator[None]:
    """For work with nothing to undo: ends the process if Ctrl-C does not soon end the block.

    The kernels release the GIL, so a thread can watch for the signal meanwhile.
    """
    signals, wakeup = socket.socketpair()
    ended = threading.Event()

    def watch() -> None:
        with signals:
            while number := signals.recv(1):
                if number[0] == signal.SIGINT and not ended.wait(_GRACE_SECONDS):
                    os._exit(INTERRUPTED)

    with wakeup:
        wakeup.setblocking(False)
        threading.Thread(target=watch, daemon=True).start()
        previous = signal.set_wakeup_fd(wakeup.fileno())
        try:
            yield
        finally:
            signal.set_wakeup_fd(previous)
            ended.set()
