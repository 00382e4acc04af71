"""Why a run computes again what its folder already holds."""

from collections.abc import Iterator
from pathlib import Path

from trendcycle.compose.record import external_sources
from trendcycle.core.messages import listing
from trendcycle.core.plain import ADDRESS
from trendcycle.runners.plan import Case, Plan
from trendcycle.store.folder import Manifest
from trendcycle.user.fingerprint import NUMERICAL_LIBRARIES, fingerprint, package_code
from trendcycle.user.functions import Wrapped

_PACKAGE = "trendcycle"


def code_hashes(plan: Plan) -> dict[str, list[str]]:
    """Return the hash of the package's numerical code, and those of the user's own by key."""
    hashes = {_PACKAGE: {package_code()}}
    for study in plan.studies:
        for key, component in study.own_code.items():
            hashes.setdefault(key, set()).add(component.code)
    return {key: sorted(found) for key, found in hashes.items()}


def hashes_of_settings(plan: Plan) -> list[str]:
    """Return a hash of each setting that is a function or an object, whose name says too little."""
    own = (component.instance for study in plan.studies for component in study.own_code.values())
    values = (
        value for part in own if isinstance(part, Wrapped) for value in part.keywords.values()
    )
    return [fingerprint(value).digest for value in values if ADDRESS.search(repr(value))]


def why_recomputed(plan: Plan, earlier: Manifest | None, manifest: Manifest) -> Iterator[str]:
    """Yield a sentence for each reason why an earlier run's replications do not serve."""
    if earlier is None:
        return
    stored = {*earlier["cases"], *earlier.get("common_cases", ())}
    cases = {key: case for job in plan.jobs for key, case in job.cases.items()}
    new = [case for key, case in cases.items() if key not in stored]
    dropped = (layout for key, layout in earlier["cases"].items() if key not in cases)
    lost = {f"{layout['filter']} on {layout['dgp']}" for layout in dropped}
    alike = (case for case in new if case.contents & earlier["contents"].keys())
    if again := [case for case in alike if _place(case) in lost]:
        changes = list(_changes(earlier, manifest)) or ["the study asks for new statistics of them"]
        yield f"Stored replications of {_names(again)} are recomputed: {'; '.join(changes)}."
    kept = {_place(case) for key, case in cases.items() if key in earlier["cases"]}
    if rerun := [case for case in new if case.is_common and _place(case) in kept]:
        why = "the dates that they share with the other filters have changed"
        yield f"The scoreboard's losses of {_names(rerun)} are recomputed: {why}."


def _changes(earlier: Manifest, manifest: Manifest) -> Iterator[str]:
    before, now = earlier.get("code", {}), manifest["code"]
    if before.get(_PACKAGE) != now[_PACKAGE]:
        yield "trendcycle's numerical code has changed"
    # A hash of the user's code is one of its bytecode, which differs between versions of Python.
    for name in (*NUMERICAL_LIBRARIES, *(["python"] if manifest["own_code"] else [])):
        if (old := earlier["versions"].get(name)) != manifest["versions"][name]:
            yield f"{name} was {old} and is now {manifest['versions'][name]}"
    if own := [k for k in manifest["own_code"] if not set(before.get(k, ())) <= set(now[k])]:
        yield f"the code or data of {listing(own)} changed"
    contents = {content for _, _, content in external_sources(manifest)}
    if files := [file for _, file, content in external_sources(earlier) if content not in contents]:
        yield f"the content of {listing([Path(str(file)).name for file in files])} changed"


def _place(case: Case) -> str:
    return f"{case.layout.filter} on {case.layout.dgp}"


def _names(cases: list[Case]) -> str:
    return listing(list(dict.fromkeys(map(_place, cases))))
