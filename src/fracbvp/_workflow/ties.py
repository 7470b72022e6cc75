"""The check that outputs belong to this config, this code and these libraries."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from ..paper.compute.config import Config
from .request import request_for
from .stamps import STAMPS, Stamp, read_stamp
from .versions import installed_versions


def broken_ties(
    paths: Iterable[Path], config: Config, checkout: Path, conda: bool
) -> tuple[list[str], list[str]]:
    """The faults of ``paths`` and all behind them; and the other targets' outdated outputs."""
    makers: dict[str, Stamp] = {}
    for path in sorted(STAMPS.rglob("*.json")):
        if stamp := read_stamp(path):
            makers |= dict.fromkeys(stamp.outputs, stamp)

    def fault(stamp: Stamp) -> str | None:
        try:
            wanted = request_for(
                stamp.request["script"], stamp.request["wildcards"], config, checkout
            )
        except KeyError:
            return "the config no longer asks for it"
        return next(
            stamp.faults(asdict(wanted), checkout, conda, installed_versions(checkout)), None
        )

    def behind(names: Iterable[str]) -> list[Stamp]:
        found: list[Stamp] = []
        pending = [makers[name] for name in names if name in makers]
        while pending:
            if (stamp := pending.pop(0)) not in found:
                found.append(stamp)
                pending += [makers[name] for name in stamp.inputs if name in makers]
        return found

    asked = list(map(str, paths))
    checked = behind(asked)
    failures = [f"{name}: nothing records what made it" for name in asked if name not in makers]
    failures += [f"{next(iter(s.outputs))}: {why}" for s in checked if (why := fault(s))]
    others = [
        name
        for name, stamp in makers.items()
        if stamp not in checked and Path(name).exists() and STAMPS.parent not in Path(name).parents
    ]
    return failures, [name for name in others if any(map(fault, behind([name])))]
