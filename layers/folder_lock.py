"""A lock between processes that the operating system frees when its holder dies."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    import msvcrt

    def _lock(handle: int) -> None:
        msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(handle: int) -> None:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)


def try_lock(path: Path) -> int | None:
    """A handle for `unlock`, or None while someone else holds the lock."""
    while True:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            handle = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except (FileNotFoundError, FileExistsError):
            if not _was_tidied_away(path):
                raise
            continue
        try:
            _lock(handle)
            # The last holder may have deleted the file between our opening and locking it.
            if os.path.samestat(os.fstat(handle), path.stat()):
                return handle
        except FileNotFoundError:
            pass
        except OSError as error:
            os.close(handle)
            if error.errno in (errno.EAGAIN, errno.EACCES, errno.EDEADLK):
                return None
            raise
        os.close(handle)


def _was_tidied_away(path: Path) -> bool:
    """Whether the folder can be made again, unlike one on a drive that does not exist."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except (FileNotFoundError, FileExistsError):
        return False
    return not path.is_symlink()


def unlock(path: Path, handle: int) -> None:
    """Free the lock and delete its file, unless the next holder has it open."""
    # Windows deletes only a closed file; elsewhere only a held lock makes deleting safe.
    if sys.platform == "win32":
        os.close(handle)
    with suppress(OSError):
        path.unlink()
    if sys.platform != "win32":
        os.close(handle)
