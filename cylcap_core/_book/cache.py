"""Keeping results between builds, and the keys that say when they still hold.

Each thing that is kept has one file, which is replaced whole. The file starts with a digest of the
key and the content together, so one that is stale, damaged or half written reads as missing.
"""

import contextlib
import functools
import hashlib
import os
import sys
import time
from importlib.metadata import distributions
from pathlib import Path

from platformdirs import user_cache_path

from cylcap_core._book.sources import PACKAGE
from cylcap_core._files import write_whole

COMMANDS = ("_book", "_cli", "__main__.py")
"""The parts of the package that `import cylcap_core` and its public modules never reach."""

_SUFFIX = ".cylcap-cache"
_KEPT_FOR = 30 * 24 * 3600  # seconds since an entry was last used


def digest(*parts: object) -> str:
    """Return a digest of bytes, and of anything else by its repr."""
    total = hashlib.blake2b(digest_size=32)
    for part in parts:
        data = part if isinstance(part, bytes) else repr(part).encode()
        total.update(hashlib.blake2b(data).digest())
    return total.hexdigest()


@functools.cache
def _versions() -> str:
    return digest(sys.version, sorted({f"{d.name} {d.version}" for d in distributions()}))


def library(without: tuple[str, ...] = ()) -> str:
    """Return a digest of the package but for some of its parts, and of the versions in use."""
    parts: list[object] = [_versions()]
    unread = {str(PACKAGE / name) for name in (*without, "_book/source")}
    for folder, folders, files in os.walk(PACKAGE):
        folders[:] = sorted(
            name
            for name in folders
            if name != "__pycache__" and os.path.join(folder, name) not in unread
        )
        for path in sorted({os.path.join(folder, name) for name in files} - unread):
            with open(path, "rb") as file:
                parts += [path.removeprefix(str(PACKAGE)), file.read()]
    return digest(*parts)


class Cache:
    """The entries of one book. With `fresh`, they are written but never read."""

    def __init__(self, source: Path, *, fresh: bool = False) -> None:
        self._folder = Path(os.environ.get("CYLCAP_CACHE") or user_cache_path("cylcap"))
        self._source, self._fresh = source.resolve(), fresh

    def _path(self, name: str) -> Path:
        return self._folder / f"{digest(str(self._source), name)[:32]}{_SUFFIX}"

    def get(self, name: str, key: str) -> bytes | None:
        """Return what was kept under this name, if it is whole and was made for this key."""
        try:
            entry = b"" if self._fresh else self._path(name).read_bytes()
        except OSError:
            return None
        seal, _, content = entry.partition(b"\n")
        if seal != digest(key, content).encode():
            return None
        with contextlib.suppress(OSError):
            os.utime(self._path(name))
        return content

    def put(self, name: str, key: str, content: bytes) -> None:
        """Keep a result. A cache that cannot be written only makes the next build slower."""
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            write_whole(self._path(name), digest(key, content).encode() + b"\n" + content)

    def prune(self) -> None:
        """Delete the entries, of any book, that have long been unused."""
        for path in self._folder.glob(f"*{_SUFFIX}"):
            with contextlib.suppress(OSError):
                if time.time() - path.stat().st_mtime > _KEPT_FOR:
                    path.unlink()
