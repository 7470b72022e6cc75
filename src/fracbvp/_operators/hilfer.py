"""Hilfer's derivative of order alpha and type beta, with n = ceil(alpha):

    Hilfer^(alpha, beta) u = J^(beta (n - alpha)) (d/dx)^n J^((1 - beta) (n - alpha)) u.

With gamma = alpha + beta (n - alpha), its null space is spanned by x^(gamma - n), ...,
x^(gamma - 1). On higher powers it acts as Riemann and Liouville's does. That is type 0, and
Caputo's is type 1.
"""

from math import ceil

from .riemann_liouville import RiemannLiouville


class Hilfer(RiemannLiouville):
    symbol = "Hilfer"

    @property
    def null_space(self) -> list[float]:
        n = ceil(self.order)
        return [k - (1 - self.second) * (n - self.order) for k in range(n)]

    def written(self, function: str) -> str:
        return f"Hilfer^({self.order:g}, {self.second:g}) {function}"
