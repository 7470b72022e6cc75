"""The choices behind the published numbers that the paper's text leaves open or contradicts.

All are inferences from the tables. docs/errata.md has the evidence, and the ``ablation`` target
switches each off in turn.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any


def _choice(inferred: str, otherwise: str, slip: bool = False) -> Any:
    return field(
        default=True, metadata={"inferred": inferred, "otherwise": otherwise, "slip": slip}
    )


@dataclass(frozen=True)
class Conventions:
    shoot_on_slope: bool = _choice("Examples 1-3 shoot on s = y'(0)", "s = y(0)")
    count_first_shot: bool = _choice(
        "Row m and k count evaluations of F, the first included", "they count updates of s"
    )
    error_includes_t0: bool = _choice("The max. error includes t_0", "it starts at t_1")
    store_corrected: bool = _choice(
        "The history stores f at the corrected values", "at the predicted values"
    )
    correct_first_step: bool = _choice(
        "The linear scheme corrects its first step", "it keeps the prediction"
    )
    start_from_f0: bool = _choice(
        "The quadratic start-up interpolates f_0 at T = h", "it interpolates f_1/4"
    )
    exact_gamma2: bool = _choice(
        "gamma2 comes from the exact solution", "0.2699 and 4.84399e-2, the printed digits"
    )
    left_sign: bool = _choice(
        "Examples 4 and 5 have 1/(alpha2 - 1) in the left condition", "1/(1 - alpha2), as printed"
    )
    closed_form_forcing: bool = _choice(
        "Example 4 integrates its forcing in closed form", "by the product trapezoidal rule"
    )
    coefficients_at_nodes: bool = _choice(
        "Sensitivities read f_y at accepted values only", "at predicted values too", slip=True
    )
    lagged_history: bool = _choice(
        "Newton: the history's B^(2,j) terms read f_y at y_j", "at y_(j+1)", slip=True
    )
    lagged_corrector: bool = _choice(
        "Halley: the corrector's newest term reads y and y_s at t_n", "at t_(n+1)", slip=True
    )
    example3_sign: bool = _choice(
        "Example 3's sensitivities use f_y = +2y and f_yy = +2", "-2y and -2", slip=True
    )
    subtracted_curvature: bool = _choice(
        "Halley: F_ss = y_ss(1) - z_ss(1)", "y_ss(1) + z_ss(1)", slip=True
    )


def without_slips(conventions: Conventions) -> Conventions:
    slips = [choice.name for choice in fields(Conventions) if choice.metadata["slip"]]
    return replace(conventions, **dict.fromkeys(slips, False))


REPRODUCED = Conventions()
CORRECTED = without_slips(REPRODUCED)
RESULT_SETS = {"reproduced": REPRODUCED, "corrected": CORRECTED}
