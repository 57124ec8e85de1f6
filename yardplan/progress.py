"""Lets stages say how far they are, without knowing who listens."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Listener:
    """Hears nothing; the terminal overrides these."""

    def stage_started(self, name: str) -> None:
        pass

    def stage_advanced(self, done: int, total: int, detail: str) -> None:
        pass

    def stage_ended(self, name: str, *, succeeded: bool) -> None:
        pass


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(name: str) -> Iterator[None]:
    listener = _listener.get() or Listener()
    listener.stage_started(name)
    succeeded = False
    try:
        yield
        succeeded = True
    finally:
        listener.stage_ended(name, succeeded=succeeded)


def advance(done: int, total: int, detail: str = "") -> None:
    """Report that the current stage has done `done` of `total` files or batches."""
    if listener := _listener.get():
        listener.stage_advanced(done, total, detail)
