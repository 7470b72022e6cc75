"""Runs one of workflow/scripts: its ``step`` takes named arguments, and returns files to write."""

import inspect
import runpy
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from .._files.output import write_files
from .._model.solution import ConvergenceError
from .lock import superseded
from .stamps import Digests, Stamp, digest, digests, stamp_path
from .versions import installed_versions

Files = Mapping[Path, str | bytes]


def run_job(job: Mapping[str, Any], checkout: Path, code: Digests) -> None:
    """``job`` comes from the Snakefile. ``code`` holds all sources as they were before any ran."""
    request, conda = job["request"], job["conda"]
    inputs, outputs = _paths(job["inputs"] | request["sources"]), _paths(job["outputs"])
    read, versions = digests(_each(inputs)), installed_versions(checkout)
    script = f"workflow/scripts/{request['script']}.py"
    step = runpy.run_path(str(checkout / script))["step"]
    # A step names what it uses. Other inputs and settings only order the jobs and tie them.
    offered = request["settings"] | inputs | outputs | {"checkout": checkout, "conda": conda}
    try:
        files = step(**{name: offered[name] for name in inspect.signature(step).parameters})
    except (ValueError, ConvergenceError) as error:
        sys.exit(f"Error: {error}")
    if superseded():
        sys.exit("A later run has taken over this directory, so this job writes nothing.")
    write_files(files)
    if outputs:
        used = _imported(checkout) | {script}
        code = {name: sha for name, sha in code.items() if name in used or name.endswith(".smk")}
        code |= {"environment.yml": digest(checkout / "environment.yml")} if conda else {}
        # From what this job made, not from the disk, where another may have written since.
        made = {str(path): digest(files[path]) for path in _each(outputs)}
        path = stamp_path(request["script"], request["wildcards"])
        path.parent.mkdir(parents=True, exist_ok=True)
        write_files({path: Stamp(request, conda, versions, code, read, made).json()})


def _paths(named: Mapping[str, str | list[str]]) -> dict[str, Path | list[Path]]:
    return {
        name: Path(value) if isinstance(value, str) else list(map(Path, value))
        for name, value in named.items()
    }


def _each(named: Mapping[str, Path | list[Path]]) -> Iterator[Path]:
    for value in named.values():
        yield from [value] if isinstance(value, Path) else value


def _imported(checkout: Path) -> set[str]:
    """The checkout's files that this process has run. No list of them is kept by hand."""
    files = (Path(getattr(module, "__file__", None) or "") for module in list(sys.modules.values()))
    return {str(file.relative_to(checkout)) for file in files if file.is_relative_to(checkout)}
