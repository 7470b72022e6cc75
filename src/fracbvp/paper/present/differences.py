"""What `make diff` prints: each cell that does not match, table by table."""

from textwrap import fill
from typing import Any

import pandas as pd

from ..judge.comparison import MISMATCHED, headline
from .tables import table_title

_HEADER = ("method", "orders", "s0", "N", "cell", "printed", "computed", "gap", "verdict", "cause")


def differences(comparison: pd.DataFrame) -> str:
    cells = comparison[comparison["verdict"].isin(MISMATCHED)]
    cells = cells.sort_values(["method", "alpha2", "s0", "N"], ascending=[False, True, True, True])
    tables = {
        name: [_row(cell) for _, cell in cells[cells["table"] == name].iterrows()]
        for name in comparison["table"].unique()
    }
    rows = [_HEADER, *(row for table in tables.values() for row in table)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for name, table in tables.items():
        if table:
            lines.append(f"{table_title(name)}: {len(table)} not matching")
            lines += ["  " + "  ".join(map(str.ljust, row, widths)) for row in (_HEADER, *table)]
            lines.append("")
    key = "The gap is (computed - printed) / printed. results/report.md explains the causes."
    return "\n".join([*map(str.rstrip, lines), fill(headline(comparison), 100), key, ""])


def computed_text(cell: "pd.Series[Any]") -> str:
    """In the printed notation with one more digit, so that a narrow miss shows as one."""
    if pd.isna(cell["computed"]):
        return str(cell["status"])
    if cell["quantity"] == "k":
        return f"{cell['computed']:.0f}"
    mantissa, exponent, _ = cell["printed"].partition("E")
    if float(mantissa) == 0:
        return f"{cell['computed']:.3E}"
    return format(cell["computed"], f".{len(mantissa.partition('.')[2]) + 1}{exponent or 'f'}")


def _row(cell: "pd.Series[Any]") -> tuple[str, ...]:
    printed = float(cell["printed"])
    has_gap = printed and pd.notna(cell["computed"])
    return (
        cell["method"],
        f"({cell['alpha1']}, {cell['alpha2']})",
        str(cell["s0"]),
        str(cell["N"]),
        f"|F|, m={cell['m']}" if cell["quantity"] == "residual" else cell["quantity"],
        cell["printed"],
        computed_text(cell),
        f"{cell['computed'] / printed - 1:+.1e}" if has_gap else "-",
        cell["verdict"],
        cell["cause"],
    )
