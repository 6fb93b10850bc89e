"""One writer to a store at a time."""

import fcntl
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from paceline.problem.errors import InputError


@contextmanager
def sole_writer(store: Path, notify: Callable[[str], None]) -> Iterator[None]:
    """Wait until no other command is writing to the store, and keep others waiting.

    The system drops the lock when its holder dies, so a file left behind blocks nobody.
    """
    path = Path(f"{store.resolve()}.paceline-lock")
    try:
        while (handle := _lock(path, lambda: notify(_waiting(store)))) is None:
            pass
    except OSError as error:
        raise InputError(
            f"{store}: cannot be locked: {error.strerror}. Keep the store on a local disk."
        ) from None
    try:
        yield
    finally:
        path.unlink(missing_ok=True)
        os.close(handle)


def _waiting(store: Path) -> str:
    return f"Waiting for another experiment run, which is using {store}. Ctrl-C gives up."


def _lock(path: Path, on_wait: Callable[[], None]) -> int | None:
    """Return the locked file, or None if its last holder removed it while we waited."""
    handle = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            on_wait()
            fcntl.flock(handle, fcntl.LOCK_EX)
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(handle), path.stat()):
                return os.dup(handle)
        return None
    finally:
        os.close(handle)
