"""The operators that a problem can hold, a file for each."""

from .base import SAME_ORDER, Kernel, Operator
from .caputo import IDENTITY, Caputo
from .hilfer import Hilfer
from .integral import Integral
from .laplacian import ErdelyiKober, LaplacianFactor
from .riemann_liouville import RiemannLiouville
from .roughness import Roughness

__all__ = [
    "IDENTITY",
    "SAME_ORDER",
    "Caputo",
    "ErdelyiKober",
    "Hilfer",
    "Integral",
    "Kernel",
    "LaplacianFactor",
    "Operator",
    "RiemannLiouville",
    "Roughness",
    "operator_named",
]

_KINDS: dict[str, type[Operator]] = {
    kind.symbol: kind
    for kind in (
        Caputo,
        RiemannLiouville,
        Hilfer,
        Integral,
        Roughness,
        ErdelyiKober,
        LaplacianFactor,
    )
}


def operator_named(kind: str, order: float, second: float = 0.0) -> Operator:
    """From a symbol such as ``RL`` or ``RL_right``."""
    return _KINDS[kind.removesuffix("_right")](order, kind.endswith("_right"), 0, second)
