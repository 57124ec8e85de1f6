"""Runs in processes of their own, which meet a fault at a chosen moment."""

import multiprocessing
import os
import resource
import signal
import sys

from tests.flows.plants import run_stages
from yardplan import progress
from yardplan.errors import YardplanError
from yardplan.project import Project


def in_own_process(function, *arguments):
    """Returns the exit code. Forked from a process that has done the slow loading once."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.flows.preloaded"])
    process = context.Process(target=function, args=arguments)
    process.start()
    process.join(300)
    process.kill()
    return process.exitcode


def _run(folder, listener):
    with progress.listening(listener):
        run_stages(Project(folder))


def _die():
    os.kill(os.getpid(), signal.SIGKILL)


def killed_in_stage(folder, stage):
    """Dies inside the stage's own code, at the return of a call some way into it."""
    calls = 0

    def count_down(frame, event, argument):
        nonlocal calls
        if event == "return" and frame.f_globals.get("__name__", "").startswith("yardplan.tasks."):
            calls += 1
            if calls == 5:
                _die()

    class Killer(progress.Listener):
        def stage_started(self, name):
            if name == stage:
                sys.setprofile(count_down)

        def stage_ended(self, name, *, succeeded):
            if name == stage:
                _die()

    _run(folder, Killer())


def killed_after_writing(folder, file_name):
    class Killer(progress.Listener):
        def stage_advanced(self, done, total, detail):
            if detail == file_name:
                _die()

    _run(folder, Killer())


def killed_before_swapping(folder, file_name):
    def on_rename(event, arguments):
        if event == "os.rename" and str(arguments[1]) == str(folder / "published" / file_name):
            _die()

    sys.addaudithook(on_rename)
    _run(folder, progress.Listener())


def killed_within_postgres_transaction(folder, url):
    # The fork server keeps the environment that it began with.
    os.environ["REPORTING_URL"] = url

    def on_last_table(frame, event, argument):
        if frame.f_code.co_name == "_copy_rows" and frame.f_locals["table"].name == "plan_history":
            _die()

    class Killer(progress.Listener):
        def stage_started(self, name):
            if name == "postgres":
                sys.setprofile(on_last_table)

    _run(folder, Killer())


def out_of_room_from_stage(folder, stage, most_bytes):
    """Ends with 0 only if the run explains the fault."""
    # Some Pythons would leave a cut-off .pyc behind.
    sys.dont_write_bytecode = True

    class Limiter(progress.Listener):
        def stage_started(self, name):
            if name == stage:
                resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, resource.RLIM_INFINITY))

    try:
        _run(folder, Limiter())
    except YardplanError as error:
        os._exit(0 if "no room" in str(error) else 2)
    os._exit(3)
