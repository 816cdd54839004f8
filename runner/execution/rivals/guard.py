"""A script that stands between a worker and a command, and sees to it that nothing of the command is left behind.

    python guard.py FOLDER MOST_SECONDS PROGRAM [ARGUMENT ...]

It ends the program and all its descendants when the program exits, or when a byte comes on standard input. It then
prints the program's exit code and their CPU time. If standard input closes, the worker has died, so it also removes
FOLDER. SIGTERM does the same. It imports little, since it starts anew for each job.
"""

import ctypes
import os
import resource
import select
import signal
import sys

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36


def main(folder: str, most_seconds: str, *words: str) -> None:
    _set_on_linux(_PR_SET_CHILD_SUBREAPER, 1)  # Orphans then become our children, even from another session.
    signals = _pipe_of_signals()
    program = os.fork()
    if program == 0:
        _exec_program(words, int(most_seconds))
    code, is_abandoned = _wait(program, signals)
    _end_descendants(program)
    times = os.times()
    try:
        os.write(1, f"{code} {times.children_user + times.children_system}".encode())
    except BrokenPipeError:
        is_abandoned = True
    if is_abandoned:
        import shutil

        shutil.rmtree(folder, ignore_errors=True)


def _set_on_linux(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, value, 0, 0, 0)


def _pipe_of_signals() -> int:
    """A pipe that gets the number of each SIGCHLD and SIGTERM."""
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
    for number in (signal.SIGCHLD, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    return reading


def _exec_program(words: tuple[str, ...], most_seconds: int) -> None:
    """Turns this process into the program, with no input, and with all its output on standard error."""
    try:
        os.setsid()
        _set_on_linux(_PR_SET_PDEATHSIG, signal.SIGKILL)
        for number in (signal.SIGINT, signal.SIGPIPE, signal.SIGXFSZ):
            signal.signal(number, signal.SIG_DFL)
        if resource.getrlimit(resource.RLIMIT_CPU)[1] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_CPU, (most_seconds, most_seconds))
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        os.execv(words[0], words)
    except OSError as error:
        advice = "; a script needs a first line such as #!/bin/sh, which names an installed program"
        os.write(2, f"it cannot be started: {error.strerror}{advice}\n".encode())
    finally:
        os._exit(127)


def _wait(program: int, signals: int) -> tuple[int | None, bool]:
    """The program's exit code, or None if it is to be ended; and whether the worker is gone."""
    while True:
        readable, _, _ = select.select([0, signals], [], [])
        if 0 in readable:
            is_closed = not os.read(0, 1)
            return None, is_closed
        if signal.SIGTERM in os.read(signals, 4096):
            return None, True
        while True:
            ended, status = os.waitpid(-1, os.WNOHANG)
            if not ended:
                break
            if ended == program:
                return os.waitstatus_to_exitcode(status), False


def _end_descendants(program: int) -> None:
    """Kills the program's group, and then whatever has left that group, one generation at a time."""
    _kill(-program)
    try:
        while True:
            ended, _ = os.waitpid(-1, os.WNOHANG)
            if not ended:
                children = _children() if sys.platform == "linux" else [program]
                for child in children:
                    _kill(child)
                os.waitpid(-1, 0)
    except ChildProcessError:
        return


def _children() -> list[int]:
    found = []
    for name in filter(str.isdigit, os.listdir("/proc")):  # noqa: PTH208
        try:
            with open(f"/proc/{name}/stat", "rb") as file:  # noqa: PTH123
                parent = int(file.read().rpartition(b")")[2].split()[1])
        except (OSError, IndexError):  # It has just ended.
            continue
        if parent == os.getpid():
            found.append(int(name))
    return found


def _kill(pid: int) -> None:
    try:
        os.kill(pid, signal.SIGKILL)
    except OSError:  # It has just ended.
        return


if __name__ == "__main__":
    main(*sys.argv[1:])
