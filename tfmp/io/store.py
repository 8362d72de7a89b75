"""Each visitor's work on disk, as JSON or plain bytes, within limits of size and age."""

import contextlib
import hashlib
import json
import os
import shutil
import threading
import time
from collections.abc import Callable, Iterator, MutableMapping
from functools import cache
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import platformdirs
from pydantic import TypeAdapter

from tfmp.io.files import write_atomically
from tfmp.model import InputError

T = TypeVar("T")

# For one visitor, and for all together.
MOST_BYTES, MOST_BYTES_IN_ALL, MOST_DAYS = 250 * 2**20, 5 * 2**30, 30

_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)
_open: "WeakValueDictionary[Path, Store]" = WeakValueDictionary()
_opening = threading.Lock()


def root() -> Path:
    """Return the folder that TFMP_WORK names, or else one in TFMP_CACHE or in the user's data folder."""
    if named := os.environ.get("TFMP_WORK"):
        return Path(named)
    return Path(os.environ.get("TFMP_CACHE") or platformdirs.user_data_dir("tfmp")) / "work"


def sweep() -> None:
    """Drop work that was not visited within the age limit, and the stalest that is past the size limit."""
    visited = {}
    for folder in root().glob("visitor-*"):
        with contextlib.suppress(OSError):
            visited[folder] = folder.stat().st_mtime
    size = 0
    for folder in sorted(visited, key=visited.__getitem__, reverse=True):
        size += _size(folder)
        if size > MOST_BYTES_IN_ALL or visited[folder] < time.time() - MOST_DAYS * 86_400:
            shutil.rmtree(folder, ignore_errors=True)


def open_store(secret: str) -> "Store":
    """Return a visitor's store. All their tabs get one object, so that each sees what the others write."""
    with _opening:
        store = Store(secret)
        return _open.setdefault(store.folder, store)


class Store:
    """One visitor's stored work. The folder's name does not reveal the secret that opens it."""

    def __init__(self, secret: str) -> None:
        # This names the visitor in the cache of results, too.
        self.owner = f"visitor-{_hash(secret)}"
        self.folder = root() / self.owner
        self.closed = False
        self.lock = threading.RLock()
        # Why each item that is in memory alone could not be written.
        self.unsaved: dict[Path, str] = {}
        # What cannot be written, such as a study that is running.
        self.live: dict[Any, Any] = {}
        self._dicts: dict[str, StoredDict[Any]] = {}
        with contextlib.suppress(OSError):
            os.utime(self.folder)

    def stored_dict(self, name: str, kind: type[T]) -> "StoredDict[T]":
        """Return the items of one kind: `bytes`, or any type that pydantic writes as JSON."""
        with self.lock:
            if name not in self._dicts:
                self._dicts[name] = StoredDict(self, name, kind)
            return self._dicts[name]

    @property
    def size(self) -> int:
        """The bytes on disk."""
        return _size(self.folder)

    def close(self) -> None:
        """Delete everything. A tab or a study that still holds this store can write nothing back."""
        with self.lock, _opening:
            self.closed = True
            for stored in self._dicts.values():
                stored.clear()
            self.live.clear()
            shutil.rmtree(self.folder, ignore_errors=True)
            _open.pop(self.folder, None)

    def write(self, path: Path, content: bytes) -> None:
        """Write an item, or note why not."""
        if self.closed:
            return
        try:
            freed = path.stat().st_size if path.exists() else 0
            if self.size - freed + len(content) > MOST_BYTES:
                self.unsaved[path] = f"it is past the limit of {MOST_BYTES // 2**20} MB"
                return
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_atomically(path, content)
            self.unsaved.pop(path, None)
        except (OSError, InputError):
            self.unsaved[path] = "the server's disk is full or cannot be written"


class StoredDict(MutableMapping[str, T]):
    """A dict that writes each assignment to disk, and reads a value when asked. Any thread may use it.

    An item is a file: a line with its key and its place in the order, then its content.
    """

    def __init__(self, store: Store, name: str, kind: type[T]) -> None:
        self._store, self._name, self._kind = store, name, kind
        self._values: dict[str, T] = {}
        found = []
        for path in store.folder.glob(f"{name}.*.item"):
            with contextlib.suppress(OSError, ValueError, TypeError), path.open("rb") as file:
                place, key = json.loads(file.readline())
                found.append((int(place), str(key)))
        self._places = {key: place for place, key in sorted(found)}

    def _path(self, key: str) -> Path:
        return self._store.folder / f"{self._name}.{_hash(key)}.item"

    def __getitem__(self, key: str) -> T:
        with self._store.lock:
            if key in self._places and key not in self._values:
                try:
                    content: Any = self._path(key).read_bytes().partition(b"\n")[2]
                    raw = self._kind is bytes
                    self._values[key] = content if raw else _adapter(self._kind).validate_json(content)
                except (OSError, ValueError):
                    del self._places[key]  # Damaged, or of a newer tfmp: its file is left alone.
            return self._values[key]

    def __setitem__(self, key: str, value: T) -> None:
        content = value if isinstance(value, bytes) else _adapter(self._kind).dump_json(value)
        with self._store.lock:
            self._values[key] = value
            place = self._places.setdefault(key, max(self._places.values(), default=0) + 1)
            self._store.write(self._path(key), json.dumps([place, key]).encode() + b"\n" + content)

    def __delitem__(self, key: str) -> None:
        with self._store.lock:
            del self._places[key]
            self._values.pop(key, None)
            self._store.unsaved.pop(self._path(key), None)
            if not self._store.closed:  # The file may by now belong to the store that followed it.
                with contextlib.suppress(OSError):
                    self._path(key).unlink()

    def __iter__(self) -> Iterator[str]:
        with self._store.lock:
            return iter([key for key in list(self._places) if key in self])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def names(self) -> list[str]:
        """Return the keys, oldest first, without reading any item."""
        with self._store.lock:
            return list(self._places)

    def retain(self, most: int) -> None:
        """Drop all but the items that were added last."""
        with self._store.lock:
            for key in list(self._places)[: max(0, len(self._places) - most)]:
                del self[key]

    def clear(self) -> None:
        """Drop every item, without reading it."""
        self.retain(0)


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]


def _size(folder: Path) -> int:
    size = 0
    for path in folder.glob("*.item"):
        with contextlib.suppress(OSError):
            size += path.stat().st_size
    return size
