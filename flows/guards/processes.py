"""Recognises a process beyond doubt, and ends it. Only Linux shows enough for that.

A host name and a process id do not identify one: ids are used again, and each container has its
own, whatever it calls its host.
"""

import os
import signal
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

_PROC = Path("/proc")


@dataclass(frozen=True)
class Process:
    id: int
    parent_id: int
    user_id: int
    # In clock ticks since the machine started.
    started_at: int

    @classmethod
    def find(cls, process_id: int) -> Self | None:
        folder = _PROC / str(process_id)
        try:
            # Its name comes before these, in brackets, and may hold anything.
            fields = (folder / "stat").read_bytes().rpartition(b")")[2].split()
            return cls(process_id, int(fields[1]), folder.stat().st_uid, int(fields[19]))
        except (OSError, IndexError):
            return None

    def has_locked(self, file: Path) -> bool:
        """As the kernel says, and not a file that a dead process may have left."""
        folder = _PROC / str(self.id)
        with suppress(OSError):
            for facts in (folder / "fdinfo").iterdir():
                with suppress(OSError):
                    if "\nlock:" in facts.read_text() and file.samefile(folder / "fd" / facts.name):
                        return True
        return False

    def family(self, children_since: int = 0) -> list["Process"]:
        """Itself, its children from that time on, and all that descend from those."""
        others = [Process.find(int(folder.name)) for folder in _PROC.glob("[0-9]*")]
        family = [self]
        for parent in family:
            family += [
                other
                for other in others
                if other and other.parent_id == parent.id and other.started_at >= children_since
            ]
        return family

    def kill(self) -> None:
        """SIGKILL, since a process that is stopped or in native code heeds nothing else."""
        now = Process.find(self.id)
        if now and (now.started_at, now.user_id) == (self.started_at, os.geteuid()):
            with suppress(ProcessLookupError, PermissionError):
                os.kill(self.id, signal.SIGKILL)


def own_scope() -> str | None:
    """The same for two processes only if ids and clocks mean the same to both."""
    try:
        if (_PROC / "self").readlink().name != str(os.getpid()):
            return None
        boot = (_PROC / "sys/kernel/random/boot_id").read_text().strip()
        # Kernels before 5.6 have no namespaces of time.
        links = [link for link in (_PROC / "self/ns").iterdir() if link.name in ("pid", "time")]
        return " ".join([boot, *sorted(link.readlink().name for link in links)])
    except OSError:
        return None


def clock_ticks() -> int:
    """Now, as `Process.started_at` counts."""
    if sys.platform != "linux":
        return 0
    return int(time.clock_gettime(time.CLOCK_BOOTTIME) * os.sysconf("SC_CLK_TCK"))
