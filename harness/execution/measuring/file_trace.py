"""The files that a planner's processes start, read and write, as the kernel reports them.

The idea: a call's process asks Linux to pause each system call that names a file, in itself and in
all its descendants (seccomp's user notification). The runner reads the name, and lets the system
call go on. This needs no root, and sees through any wrapper.
"""

import ctypes
import fcntl
import os
import platform
import select
import stat
import struct
import sys
from contextlib import suppress
from typing import NamedTuple

from harness.execution.measuring.fair_clock import read_thread_times


class _Layout(NamedTuple):
    """Which arguments of a system call are the file's name, its folder and the flags."""

    name: int
    folder: int | None = None
    flags: int | None = None
    writes: bool = False


_OPEN, _OPEN_AT = _Layout(0, flags=1), _Layout(1, 0, 2)
_START, _START_AT, _RENAME_AT = _Layout(0), _Layout(1, 0), _Layout(3, 2, writes=True)
# For each processor: its code in the kernel, the number of `seccomp`, and the watched calls.
_PROCESSORS = {
    "x86_64": (
        0xC000003E,
        317,
        {2: _OPEN, 257: _OPEN_AT, 59: _START, 322: _START_AT}
        | {82: _Layout(1, writes=True), 264: _RENAME_AT, 316: _RENAME_AT},
    ),
    "aarch64": (
        0xC00000B7,
        277,
        {56: _OPEN_AT, 221: _START, 281: _START_AT, 38: _RENAME_AT, 276: _RENAME_AT},
    ),
}
_LOAD, _JUMP_IF_EQUAL, _RETURN = 0x20, 0x15, 0x06  # instructions of the kernel's filters
_ALLOW, _NOTIFY = 0x7FFF0000, 0x7FC00000
_NO_NEW_PRIVILEGES, _SET_FILTER = 38, 1
_WITH_LISTENER, _AT_FULL_SPEED = 8, 4  # without the second flag, old kernels slow the processor
_RECEIVE, _SEND, _GO_ON = 0xC0502100, 0xC0182101, 1
_NOTICE = struct.Struct("=QIIiIQ6Q")
_CURRENT_FOLDER = -100
_MOST_AT_ONCE = 500  # so that a flood of files cannot delay the checks of the limits


def begin_trace() -> int | None:
    """Trace this process and its descendants, and return the listener, or None if Linux cannot."""
    release = tuple(int(part) for part in platform.release().split(".")[:2] if part.isdigit())
    if sys.platform != "linux" or platform.machine() not in _PROCESSORS or release < (5, 8):
        return None
    processor, seccomp, calls = _PROCESSORS[platform.machine()]
    program = [(_LOAD, 0, 0, 4), (_JUMP_IF_EQUAL, 0, len(calls) + 1, processor), (_LOAD, 0, 0, 0)]
    program += [(_JUMP_IF_EQUAL, len(calls) - at, 0, number) for at, number in enumerate(calls)]
    program += [(_RETURN, 0, 0, _ALLOW), (_RETURN, 0, 0, _NOTIFY)]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *line) for line in program))
    header = struct.pack("HP", len(program), ctypes.addressof(code))
    library = ctypes.CDLL(None)
    library.prctl(_NO_NEW_PRIVILEGES, 1, 0, 0, 0)
    listener = library.syscall(seccomp, _SET_FILTER, _WITH_LISTENER | _AT_FULL_SPEED, header)
    return int(listener) if listener >= 0 else None


class FileTrace:
    """The runner's side of the traces of one run."""

    def __init__(self) -> None:
        self.read: set[str] = set()
        self.written: set[str] = set()
        self.listener: int | None = None
        self.needs_privileges = False  # it started a setuid program, which a trace disables
        self._has_answered, self._own_time = False, 0.0

    def answer(self) -> None:
        """Record the system calls that are waiting, and let them go on."""
        for _ in range(_MOST_AT_ONCE):
            if self.listener is None:
                return
            waiting = select.poll()
            waiting.register(self.listener, select.POLLIN)
            if not (events := waiting.poll(0)):
                return
            if not events[0][1] & select.POLLIN:  # all the processes have ended
                return self.close()
            notice, self._has_answered = bytearray(_NOTICE.size), True
            with suppress(OSError):  # the process may have been killed meanwhile
                fcntl.ioctl(self.listener, _RECEIVE, notice)
                ticket, process, _, number, _, _, *arguments = _NOTICE.unpack(notice)
                with suppress(OSError, OverflowError):
                    self._record(process, _PROCESSORS[platform.machine()][2][number], arguments)
                fcntl.ioctl(self.listener, _SEND, struct.pack("=QqiI", ticket, 0, 0, _GO_ON))

    def _record(self, process: int, layout: _Layout, arguments: list[int]) -> None:
        flags = 0 if layout.flags is None else arguments[layout.flags]
        with open(f"/proc/{process}/mem", "rb", buffering=0) as memory:
            name = os.pread(memory.fileno(), 4096, arguments[layout.name]).partition(b"\0")[0]
        folder = _CURRENT_FOLDER if layout.folder is None else arguments[layout.folder]
        link = "cwd" if ctypes.c_int(folder).value == _CURRENT_FOLDER else f"fd/{folder}"
        path = os.fsdecode(name)
        if not os.path.isabs(path):
            path = os.path.join(os.readlink(f"/proc/{process}/{link}"), path)
        writes = layout.writes or flags & (os.O_WRONLY | os.O_RDWR)
        (self.written if writes else self.read).add(os.path.normpath(path))
        if layout in (_START, _START_AT) and os.geteuid():
            self.needs_privileges |= bool(os.stat(path).st_mode & stat.S_ISUID)

    def delay(self) -> float:
        """Return how long the planner may have waited for our answers since this was last asked."""
        own = read_thread_times([os.getpid()]).get(os.getpid()) if self.listener else None
        now = own.running + own.waiting if own else 0.0
        seconds = now - self._own_time if self._has_answered and self._own_time else 0.0
        self._has_answered, self._own_time = False, now
        return max(0.0, seconds)

    def close(self) -> None:
        if self.listener is not None:
            os.close(self.listener)
        self.listener, self._own_time = None, 0.0
