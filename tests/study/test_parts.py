"""A study takes a problem file in either form."""

import pytest

from fracbvp._study.parts import run_part

AS_F = "f: t^2 - w - y^2\nalpha1: 0.5\nalpha2: 1.8\nleft: [1, 0, 0]\nright: [1, 1, 1]\n"
TYPED = """
variable: x
equations: ["D^a u + D^0.5 u + u^2 = x^2"]
conditions: ["u(0) = 0", "u(1) + u'(1) = 1"]
parameters: {a: 1.8}
"""


def cells(folder, text, orders=None):
    (path := folder / "mine.yaml").write_text(text)
    return run_part(path, {"name": "mine", "sizes": [16], "orders": orders, "s0": 0.5}).cells


@pytest.mark.parametrize(("orders", "used"), [(None, (0.5, 1.8)), ([0.3, 1.6], (0.3, 1.6))])
def test_typed_equations_give_the_cells_of_the_same_f(tmp_path, orders, used):
    typed, plain = (cells(tmp_path, text, orders) for text in (TYPED, AS_F))
    assert {(cell.alpha1, cell.alpha2) for cell in typed} == {used}
    assert [cell.value for cell in typed] == pytest.approx([cell.value for cell in plain], rel=1e-6)


@pytest.mark.parametrize("orders", [None, [0.3, 1.6]])
def test_a_system_that_shooting_cannot_take_is_refused_by_name(tmp_path, orders):
    text = "equations: [D^1.5 u = v, D^0.5 v = u]\nconditions: [u(0) = 0, u(1) = 1, v(0) = 0]\n"
    with pytest.raises(ValueError, match=r"mine\.yaml.*one equation"):
        cells(tmp_path, text, orders)
