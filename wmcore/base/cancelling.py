"""Stopping long work from another thread, without handing an event through every call."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_EVENT: ContextVar[threading.Event | None] = ContextVar("cancel", default=None)


class Cancelled(BaseException):
    """Like an interrupt, it passes the handlers that turn errors into results."""


@contextmanager
def cancellable(event: threading.Event) -> Iterator[None]:
    """Once `event` is set, the block ends in silence at this thread's next `checkpoint`."""
    token = _EVENT.set(event)
    try:
        yield
    except Cancelled:
        pass
    finally:
        _EVENT.reset(token)


def checkpoint() -> None:
    if (event := _EVENT.get()) and event.is_set():
        raise Cancelled
