"""Runs the benchmarks of what users wait for, or those named as in `only=main_job,filters`."""

import os
import platform
import sys
from importlib import import_module

SUITES = ("main_job", "workers", "scaling", "commands", "own_model")
# These run only when named.
OTHER_SUITES = (
    *("filters", "models", "lanes", "rotemberg", "uc_bayes", "own_function", "reader"),
    *("clusters", "horse_race", "recommend"),
)


def main() -> int:
    chosen = sys.argv[1].removeprefix("only=").split(",") if sys.argv[1:] else SUITES
    if unknown := set(chosen) - {*SUITES, *OTHER_SUITES}:
        known = ", ".join((*SUITES, *OTHER_SUITES))
        sys.exit(f"error: no benchmark {', '.join(unknown)}; choose from {known}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    missed = 0
    for suite in chosen:
        print(f"\n{suite}")
        for m in import_module(f"benchmarks.{suite}").measure():
            bounds = (("≥", m.at_least), ("≤", m.at_most))
            target = " ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)
            verdict = f"{target} {'met' if m.met else 'MISSED'}" if target else ""
            print(f"  {m.name:<52}{m.value:>9.2f} {m.unit:<3}{verdict:<14} {m.detail}", flush=True)
            missed += not m.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
