"""What a reader needs to know of the machine behind a number. It names no host and no user."""

import platform
import re
from pathlib import Path

import numpy as np
import scipy


def machine() -> dict[str, str]:
    build = np.show_config(mode="dicts")
    blas = build["Build Dependencies"]["blas"]
    simd = build["SIMD Extensions"]
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "SIMD": " ".join([*simd.get("baseline", []), *simd.get("found", [])]),
        "BLAS": f"{blas.get('name')} {blas.get('version')}",
        "Python": platform.python_version(),
        "NumPy": np.__version__,
        "SciPy": scipy.__version__,
    }


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return named[1] if named else platform.processor() or "unknown"
