"""A job on its way to a worker in another process, with the user's own code inside."""

import pickle
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from trendcycle.core.errors import SettingError
from trendcycle.runners.plan import Job
from trendcycle.runners.prepared import PreparedJob
from trendcycle.user.fingerprint import fingerprint, package_fingerprint


def pack(job: Job) -> bytes:
    """The user's modules go by value, as workers may not have their files."""
    import cloudpickle

    modules = fingerprint(job.instances).modules if job.has_own_code else ()
    ours = [m for m in modules if m.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in ours:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(job))
    except Exception as error:
        raise _cannot_send(error) from None
    finally:
        for module in ours:
            cloudpickle.unregister_pickle_by_value(module)


def call_unpacked(function: Callable[..., Any], job: bytes, code: str, *arguments: Any) -> Any:
    """On the worker: `function(prepared job, *arguments)`, if its code is the sender's."""
    if package_fingerprint() != code:
        libraries = "trendcycle, NumPy, SciPy or Numba"
        raise SettingError("backend", f"a worker has another version of {libraries}; match them")
    return function(_unpack(job), *arguments)


@lru_cache(maxsize=8)
def _unpack(job: bytes) -> PreparedJob:
    try:
        return PreparedJob(pickle.loads(job))
    except Exception as error:
        raise _cannot_send(error) from None


def _cannot_send(error: Exception) -> SettingError:
    problem = f"your function cannot be sent to workers ({error})"
    return SettingError("backend", f"{problem}; use backend=threading")
