"""The committed results. A run overwrites their files, so they are read from git."""

import io
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path

from .._errors import InputError

# A download without git keeps its shipped files here, from before its first run.
_KEPT = Path("results/as-shipped")


def keep_shipped(paths: Iterable[Path | str]) -> None:
    if _KEPT.exists():
        return
    unversioned = [Path(path) for path in paths if _from_git(Path(path)) is None]
    if unversioned:
        partial = _KEPT.with_name(".as-shipped.partial")
        partial.mkdir(parents=True, exist_ok=True)
        for path in filter(Path.exists, unversioned):
            shutil.copy(path, partial)
        partial.rename(_KEPT)


def committed(path: Path) -> io.StringIO:
    text = _from_git(path)
    if text is None:
        if not (_KEPT / path.name).exists():
            raise InputError(f"{path} has no committed version to compare with")
        text = (_KEPT / path.name).read_text(encoding="utf-8")
    return io.StringIO(text)


def _from_git(path: Path) -> str | None:
    if shutil.which("git") is None:
        return None
    shown = subprocess.run(["git", "show", f"HEAD:./{path.as_posix()}"], capture_output=True)
    return shown.stdout.decode() if shown.returncode == 0 else None
