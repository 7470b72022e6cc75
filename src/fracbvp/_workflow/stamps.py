"""A job's stamp: the request, code, libraries and inputs behind its outputs, all by content.

Snakemake goes by file times, which say nothing after a `git restore`, an upgrade or a killed run.
Stamps are not committed, so an edit that changes no number changes no tracked file.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

STAMPS = Path("results/raw/stamps")

Digests = dict[str, str | None]


@dataclass(frozen=True)
class Stamp:
    request: dict[str, Any]
    conda: bool  # whether the job ran in the environment of environment.yml
    versions: dict[str, str]
    code: Digests  # relative to the checkout
    inputs: Digests
    outputs: Digests

    def json(self) -> str:
        return json.dumps(asdict(self), indent=1) + "\n"

    def faults(
        self, request: dict[str, Any], checkout: Path, conda: bool, versions: dict[str, str] | None
    ) -> Iterator[str]:
        """Why it no longer holds. ``versions`` is None where the jobs' own are out of sight."""
        if self.request != request:
            yield "it was made with other settings"
        if self.conda != conda:
            yield "it was made in another environment"
        for name, version in (versions or {}).items():
            if self.versions.get(name) != version:
                yield f"it was made with {name} {self.versions.get(name)}, not {version}"
        for folder, files in ((checkout, self.code), (Path(), self.inputs | self.outputs)):
            for name, recorded in files.items():
                if digest(folder / name) != recorded:
                    yield f"{name} has changed since it was made"


def stamp_path(script: str, wildcards: dict[str, str]) -> Path:
    return STAMPS / ("/".join([script, *map(wildcards.__getitem__, sorted(wildcards))]) + ".json")


def read_stamp(path: Path) -> Stamp | None:
    try:
        return Stamp(**json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def digest(source: Path | str | bytes) -> str | None:
    """Of a file, or of the content that one will have; None if there is no such file."""
    if isinstance(source, Path):
        return digest(source.read_bytes()) if source.is_file() else None
    return hashlib.sha256(source.encode() if isinstance(source, str) else source).hexdigest()


def digests(paths: Iterable[Path]) -> Digests:
    return {str(path): digest(path) for path in paths}
