"""The committed results. A run overwrites their files, so they are read from git."""

import io
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path

from ..._errors import InputError

# A download without git keeps its shipped files here, from before its first run.
_KEPT = Path("results/as-shipped")


def keep_shipped(checkout: Path, paths: Iterable[Path | str]) -> None:
    if _KEPT.exists():
        return
    unversioned = [Path(path) for path in paths if _from_git(checkout, Path(path)) is None]
    if unversioned:
        partial = _KEPT.with_name(".as-shipped.partial")
        partial.mkdir(parents=True, exist_ok=True)
        for path in unversioned:
            # This run may be in another directory, after one in the download itself.
            shipped = checkout / (_KEPT / path.name if (checkout / _KEPT).exists() else path)
            if shipped.exists():
                shutil.copy(shipped, partial)
        partial.rename(_KEPT)


def committed(checkout: Path, path: Path) -> io.StringIO:
    text = _from_git(checkout, path)
    if text is None:
        if not (_KEPT / path.name).exists():
            raise InputError(f"{path} has no committed version to compare with")
        text = (_KEPT / path.name).read_text(encoding="utf-8")
    return io.StringIO(text)


def _from_git(checkout: Path, path: Path) -> str | None:
    if shutil.which("git") is None:
        return None
    command = ["git", "show", f"HEAD:./{path.as_posix()}"]
    shown = subprocess.run(command, cwd=checkout, capture_output=True)
    return shown.stdout.decode() if shown.returncode == 0 else None
