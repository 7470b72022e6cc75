"""The pinned libraries, and the versions of them that are installed."""

import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path


def read_pins(requirements: Path) -> dict[str, str]:
    return dict(re.findall(r"(?m)^([\w.-]+)==([^\s;#]+)", requirements.read_text(encoding="utf-8")))


@cache
def installed_versions(checkout: Path) -> dict[str, str]:
    versions = {"Python": platform.python_version()}
    for name in read_pins(checkout / "requirements.txt"):
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            versions[name] = "not installed"
    return versions
