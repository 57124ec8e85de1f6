"""Stops a run that hangs, in three steps that each deal with a worse kind of hang.

1. At the limit a thread raises the alarm, and interrupts the run as Ctrl-C would.
2. If the run is stuck in a call that cannot be interrupted, the thread ends the process.
3. If that call lets no other thread run, `faulthandler` ends it, which needs no interpreter.

The last two apply only to a process that exists for this one run. A kill is safe at any moment.
A process that is stopped can do none of this, and is ended by the next to want its run lock.
The compiling of the first run after an install counts towards the limit.
"""

import ctypes
import faulthandler
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass

from yardplan.errors import YardplanError
from yardplan.flows.guards.processes import clock_ticks

GRACE_SECONDS = 20.0

_PrintError = Callable[[YardplanError], object]


@dataclass(frozen=True)
class Command:
    """A `yardplan` command, whose process holds nothing else."""

    print_error: _PrintError
    # In clock ticks. Older children are those of a shell that made way for it with `exec`.
    started_at: int


current_command: ContextVar[Command | None] = ContextVar("command", default=None)


@contextmanager
def may_end_process(print_error: _PrintError) -> Iterator[None]:
    """For as long as a command runs. `print_error` has the last word."""
    token = current_command.set(Command(print_error, clock_ticks()))
    try:
        yield
    finally:
        current_command.reset(token)


class _TimeIsUp(BaseException):
    """Not an `Exception`, so that no stage takes it for a fault of its own and carries on."""


@contextmanager
def time_limit(
    seconds: float,
    describe: Callable[[], YardplanError],
    alarm: Callable[[YardplanError], None],
    *,
    owns_process: bool = False,
) -> Iterator[None]:
    """After `seconds`, call `alarm` with the error that `describe` gives, and raise that error."""
    ended, ending = threading.Event(), threading.Lock()
    errors: list[YardplanError] = []
    command = current_command.get()
    may_exit = owns_process or command is not None

    def watch() -> None:
        if ended.wait(seconds):
            return
        errors.append(describe())
        alarm(errors[0])
        with ending:
            if not ended.is_set():
                interrupt()
        if may_exit and not ended.wait(GRACE_SECONDS):
            if command:
                command.print_error(errors[0])
            os._exit(errors[0].exit_status)

    try:
        with ExitStack() as stack:
            interrupt = stack.enter_context(_interruptible())
            if may_exit:
                nowhere = stack.enter_context(open(os.devnull, "w"))  # noqa: PTH123
                # Leaves the alarm its time, too.
                faulthandler.dump_traceback_later(
                    seconds + 4 * GRACE_SECONDS, exit=True, file=nowhere
                )
                stack.callback(faulthandler.cancel_dump_traceback_later)
            threading.Thread(target=copy_context().run, args=[watch], daemon=True).start()
            try:
                yield
            finally:
                with ending:
                    ended.set()
    except (_TimeIsUp, Exception):
        # DuckDB, for one, turns an interruption into an error of its own.
        if errors:
            raise errors[0] from None
        raise


@contextmanager
def _interruptible() -> Iterator[Callable[[], object]]:
    """Gives a function with which another thread can raise `_TimeIsUp` in this one."""
    thread_id = threading.get_ident()
    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        # This takes effect only once the call under way has returned.
        yield lambda: ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(thread_id), ctypes.py_object(_TimeIsUp)
        )
        return

    def raise_here(number: int, frame: object) -> None:
        raise _TimeIsUp

    # Not SIGALRM, which Prefect uses for the time limit of a flow that calls ours.
    earlier = signal.signal(signal.SIGUSR2, raise_here)
    try:
        yield lambda: signal.pthread_kill(thread_id, signal.SIGUSR2)
    finally:
        signal.signal(signal.SIGUSR2, earlier or signal.SIG_DFL)
