"""Sends work to another process, with the user's own code inside."""

import pickle
from typing import Any

import cloudpickle

from trendcycle.core.errors import SettingError
from trendcycle.user.fingerprint import fingerprint, package_fingerprint


def pack(work: Any, own_code: list[Any]) -> bytes:
    """Pickle work. The modules that `own_code` reaches go by value, as workers may lack them."""
    by_value = cloudpickle.list_registry_pickle_by_value()
    modules = [m for m in fingerprint(own_code).modules if m.__name__ not in by_value]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return pickle.dumps((package_fingerprint(), cloudpickle.dumps(work)))
    except Exception as error:
        raise _cannot_send(error) from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def unpack(packed: bytes) -> Any:
    """Return the work, if this process has the same numerical code as its sender."""
    code, work = pickle.loads(packed)
    if code != package_fingerprint():
        libraries = "trendcycle, NumPy, SciPy or Numba"
        raise SettingError("backend", f"a worker has another version of {libraries}; match them")
    try:
        return pickle.loads(work)
    except Exception as error:
        raise _cannot_send(error) from None


def _cannot_send(error: Exception) -> SettingError:
    problem = f"your function cannot be sent to workers ({error})"
    return SettingError("backend", f"{problem}; use backend=threading")
