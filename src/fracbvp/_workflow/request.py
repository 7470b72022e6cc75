"""What the config asks of each job."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._study.parts import parts_of
from ..paper.compute.config import TABLES, Config, settings_of

STORED_TIMINGS = "results/timings.yaml"


@dataclass(frozen=True)
class Request:
    """It survives a trip through JSON unchanged."""

    script: str
    wildcards: dict[str, str]
    settings: dict[str, Any] = field(default_factory=dict)
    # Files that Snakemake is not told of: it would take braces in their names for wildcards.
    sources: dict[str, str] = field(default_factory=dict)


def located_in(checkout: Path, path: str) -> str:
    """The working directory's file if it has one, or else the checkout's."""
    shipped = checkout / path
    return str(shipped) if shipped.exists() and not Path(path).exists() else path


def request_for(
    script: str, wildcards: Mapping[str, str], config: Config, checkout: Path
) -> Request:
    """A job gets only the settings that it needs, so that others do not rerun it."""
    settings: dict[str, Any] = {}
    sources = {}
    studies = {study["folder"]: study for study in config["studies"]}
    match script:
        case "solve_example" | "ablate_example":
            number = int(wildcards["n"])
            settings = {"number": number, "settings": settings_of(config, number)}
        case "compare" | "refine_grids":
            settings = {"config": {k: v for n in TABLES for k, v in settings_of(config, n).items()}}
        case "store_timings":
            settings = {"settings": settings_of(config, 5)}
        case "time_methods":
            settings = {"settings": settings_of(config, 5)}
            sources = {"stored": located_in(checkout, STORED_TIMINGS)}
        case "solve_study":
            study = studies[wildcards["study"]]
            settings = {"part": parts_of(study)[wildcards["part"]]}
            sources = {"problem": located_in(checkout, study["file"])}
        case "present_study":
            settings = {"order": list(parts_of(studies[wildcards["study"]]))}
        case "check":
            settings = {"config": config}
    return Request(script, dict(wildcards), settings, sources)
