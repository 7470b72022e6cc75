"""Writing results so that no file is ever half-written."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write each beside its target, and move them into place only once all are complete."""
    pending: list[tuple[Path, Path]] = []
    try:
        for path, content in contents.items():
            data = content.encode() if isinstance(content, str) else content
            if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
                path.write_bytes(data)
                continue
            target = path.resolve()
            partial = target.with_name(f".{target.name[:100]}.{os.getpid()}.partial")
            pending.append((partial, target))
            try:
                partial.write_bytes(data)
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(path)) from None
            if target.exists():
                shutil.copymode(target, partial)
        for partial, target in pending:
            partial.replace(target)
    finally:
        for partial, _ in pending:
            partial.unlink(missing_ok=True)


def write_file(path: Path | str, content: str | bytes) -> None:
    write_files({Path(path): content})
