"""A digest of a user's function, to tell whether a checkpoint was made with it."""

import hashlib
import random
import sys
import types
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np

from demelab.fingerprint import is_installed
from demelab.problems.custom import Custom
from demelab.problems.instance import Problem

# Their state differs at each start, and a noisy function could never pass the test of one evaluation.
_GENERATORS = np.random.Generator | np.random.RandomState | random.Random


def function_digest(function: Any, args: tuple[Any, ...]) -> str:
    """Covers its code, `args`, and the data and the user's own code that it refers to.

    It errs towards differing: a checkpoint with another digest is tested, not refused.
    """
    digest, waiting = hashlib.sha256(), [function, args]
    seen: dict[int, tuple[int, Any]] = {}  # by id: its number, and the item, so that no other takes that id
    while waiting:
        item = waiting.pop()
        if isinstance(item, int | float | complex | str | bytes | np.generic | None):
            digest.update(f"{item!r},".encode())
        elif id(item) in seen:
            digest.update(f"#{seen[id(item)][0]},".encode())
        else:
            if not isinstance(item, tuple):  # whether equal tuples are one object is the compiler's whim
                seen[id(item)] = len(seen), item
            waiting += _members(item)
    return digest.hexdigest()[:16]


def _members(item: Any) -> list[Any]:
    if isinstance(item, tuple | list):
        return [len(item), *item]
    if isinstance(item, dict | types.MappingProxyType):
        return list(item.items())
    if isinstance(item, types.ModuleType):
        return [item.__name__]
    if isinstance(item, _GENERATORS):
        return []
    if isinstance(item, types.CodeType):
        return [item.co_code, item.co_names, item.co_consts]
    if isinstance(item, types.FunctionType):
        return _members_of_function(item)
    if isinstance(item, types.MethodType):
        return [item.__func__, item.__self__]
    if isinstance(item, partial):
        return [item.func, item.args, item.keywords]
    if isinstance(item, property):
        return [item.fget]
    if isinstance(item, Problem):
        own = item.definition.load() if isinstance(item.definition, Custom) else None
        return [item.definition.model_dump_json(), item.dim, item.rotation, item.seed, own]
    if isinstance(item, type):
        if not _is_users(sys.modules.get(item.__module__)):
            return [item.__name__]
        return [item.__name__, item.__bases__, vars(item)]
    if callable(item) and hasattr(item, "__wrapped__"):  # by numba, or by a decorator such as a cache
        return [item.__wrapped__]
    if _is_users(sys.modules.get(type(item).__module__)) and hasattr(item, "__dict__"):
        return [type(item), vars(item)]
    try:
        return [joblib.hash(item)]
    except Exception:  # whatever stops it from being pickled
        return [type(item)]


def _members_of_function(function: types.FunctionType) -> list[Any]:
    cells = [cell.cell_contents for cell in function.__closure__ or () if cell != types.CellType()]
    found = [function.__code__, function.__defaults__, function.__kwdefaults__, *cells]
    if is_installed(Path(function.__code__.co_filename)):
        return found
    names, spaces = list(_names(function.__code__)), [function.__globals__]
    for space in spaces:  # it grows, so that `model.misfit` leads into the user's module
        found += [space[name] for name in names if name in space]
        for module in found:
            if _is_users(module) and not any(vars(module) is known for known in spaces):
                spaces.append(vars(module))
    return found


def _is_users(module: object) -> bool:
    if not isinstance(module, types.ModuleType):
        return False
    file = vars(module).get("__file__")
    return module.__name__ == "__main__" or (file is not None and not is_installed(Path(file)))


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)
