"""A user's Python files, packed for a worker that may share no disk with the parent."""

import atexit
import importlib
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from demelab.experiment.cell import Cell
from demelab.fingerprint import covered, is_installed

_FIRST_PATH = set(sys.path)

_lock = threading.Lock()
_unpacked: dict["Parcel", dict[str, str]] = {}  # where this worker has each file of a parcel


@dataclass(frozen=True)
class Parcel:
    files: tuple[tuple[str, tuple[str, ...], bytes], ...]  # each file's path, that path's parts, its content

    @classmethod
    def pack(cls, cells: Iterable[Cell]) -> "Parcel":
        """The cells' files and those that they import from beside them. What is installed stays behind."""
        named = {Path(file) for cell in cells for file in cell.files.values()}
        files = {file for each in named if not is_installed(each) for file in covered(each)}
        files |= {folder / "__init__.py" for file in files for folder in file.parents}
        own = sorted(file for file in files if file.is_file() and not is_installed(file))
        return cls(tuple((str(file), file.parts[1:], file.read_bytes()) for file in own))

    def localise(self, cell: Cell) -> Cell:
        """On a worker: the cell, with the paths that its files have here."""
        with _lock:
            if self not in _unpacked:
                _forget_imports()
                _unpacked[self] = self._unpack()
            places = _unpacked[self]
        return replace(cell, files={role: places.get(path, path) for role, path in cell.files.items()})

    def _unpack(self) -> dict[str, str]:
        """The files themselves where this machine has them all, and otherwise a private copy."""
        if all(Path(path).is_file() and Path(path).read_bytes() == data for path, _, data in self.files):
            return {path: path for path, _, _ in self.files}
        root = Path(tempfile.mkdtemp(prefix="demelab-")).resolve()
        atexit.register(shutil.rmtree, root, ignore_errors=True)
        for _, parts, data in self.files:
            root.joinpath(*parts).parent.mkdir(parents=True, exist_ok=True)
            root.joinpath(*parts).write_bytes(data)
        return {path: str(root.joinpath(*parts)) for path, parts, _ in self.files}


def _forget_imports() -> None:
    """A worker outlives a sweep. It must not serve the next with the modules of an earlier one."""
    files = {file for places in _unpacked.values() for file in places.values()}
    for name, module in list(sys.modules.items()):
        if getattr(module, "__dict__", {}).get("__file__") in files:
            del sys.modules[name]
    added = {str(folder) for file in files for folder in Path(file).parents} - _FIRST_PATH
    sys.path[:] = [entry for entry in sys.path if entry not in added]
    importlib.invalidate_caches()
