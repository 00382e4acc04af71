"""Finds what a `_target_` names, in the package or in a user's own file."""

import importlib
import sys
from pathlib import Path
from typing import Any

from trendcycle.core.errors import SettingError
from trendcycle.user.fingerprint import is_users_module

HOW_TO_NAME = "save the function in a file and name it, as in my_file.my_function"

_imported_for_users: set[str] = set()


def forget_users_modules() -> None:
    """Have the next study read users' files afresh, as they may have been edited since."""
    while _imported_for_users:
        sys.modules.pop(_imported_for_users.pop(), None)
    importlib.invalidate_caches()


def find_target(target: Any, prefix: str, config_dir: Path | None) -> Any:
    if callable(target):
        return target
    key = f"{prefix}._target_"
    module_name, _, attribute = str(target).rpartition(".")
    if not module_name or module_name.startswith("."):
        raise SettingError(key, "must name a function in your file, as in my_file.my_function")
    if module_name == "__main__" and not hasattr(sys.modules["__main__"], attribute):
        raise SettingError(key, f"{attribute} was defined in a script or a notebook; {HOW_TO_NAME}")
    if module_name.startswith("trendcycle."):
        try:
            module = importlib.import_module(module_name)
        except ModuleNotFoundError:
            fix = "to vary a built-in, write `defaults: [its_name, _self_]` instead"
            raise SettingError(key, f"trendcycle has no module {module_name}; {fix}") from None
    else:
        module = _import_users(module_name, key, config_dir)
    if not callable(found := getattr(module, attribute, None)):
        raise SettingError(key, f"{module_name} has no function {attribute}")
    return found


def _import_users(name: str, key: str, config_dir: Path | None) -> Any:
    roots = [*((config_dir, config_dir.parent) if config_dir else ()), Path.cwd()]
    folders = list(dict.fromkeys(map(str, roots)))
    before, path, dont_write = set(sys.modules), sys.path[:], sys.dont_write_bytecode
    sys.path[:0] = folders
    # Cached bytecode can hide an edit made within the same second.
    sys.dont_write_bytecode = True
    try:
        return importlib.import_module(name)
    except (Exception, SystemExit) as error:
        problem = f"cannot import {name} ({type(error).__name__}: {error})"
        raise SettingError(key, f"{problem}; looked in {', '.join(folders)}") from None
    finally:
        # The folders stay, at the end, for imports inside the user's functions.
        sys.path[:] = path + [folder for folder in folders if folder not in path]
        sys.dont_write_bytecode = dont_write
        new = set(sys.modules) - before
        _imported_for_users.update(name for name in new if is_users_module(sys.modules[name]))
