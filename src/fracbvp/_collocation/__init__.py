"""Collocation of the equivalent integral equations by piecewise polynomials, for every problem.

Each folder imports only from those after it here: ``search`` finds a curve, ``accuracy`` accepts or
refuses it, ``newton`` holds the equations on one mesh, ``linear`` solves with their Jacobian, and
``discrete`` holds the mesh and the operators' matrices. docs/method.md is the map.

The names below are the core's face, through which ``solve``, ``eigenvalues``, ``branch`` and
``sweep`` use it.
"""

from .accuracy import refusals
from .accuracy.acceptance import RESPONSE_GOAL, Assessment
from .accuracy.bound import Bound
from .accuracy.refusals import Refusal
from .accuracy.splitting import coarsened
from .answer import (
    as_error,
    as_solution,
    last_iterate,
    solution_of,
    solve_by_collocation,
    understood_guess,
)
from .discrete.gauss import POINTS, lagrange
from .discrete.mesh import Mesh, Points
from .discrete.piecewise import Piecewise
from .discrete.reading import FieldCurve
from .discrete.space import Space, at_nodes
from .newton.equations import Equations, Linearisation, State, Workspace
from .newton.iteration import newton as newton_iteration
from .newton.units import sizes_of
from .search.continuation import TooLong, continued
from .search.driver import collocate, first_mesh
from .search.limits import Budget, is_initial_value_problem, within_memory
from .search.longer import lengthened
from .search.nearby import from_nearby, leads_back
from .search.refinement import LOOSEST_GOAL, Candidate, Collocation, Demands, Result, refined
from .search.starts import Guess, carried_over, start_from

__all__ = [
    "LOOSEST_GOAL",
    "POINTS",
    "RESPONSE_GOAL",
    "Assessment",
    "Bound",
    "Budget",
    "Candidate",
    "Collocation",
    "Demands",
    "Equations",
    "FieldCurve",
    "Guess",
    "Linearisation",
    "Mesh",
    "Piecewise",
    "Points",
    "Refusal",
    "Result",
    "Space",
    "State",
    "TooLong",
    "Workspace",
    "as_error",
    "as_solution",
    "at_nodes",
    "carried_over",
    "coarsened",
    "collocate",
    "continued",
    "first_mesh",
    "from_nearby",
    "is_initial_value_problem",
    "lagrange",
    "last_iterate",
    "leads_back",
    "lengthened",
    "newton_iteration",
    "refined",
    "refusals",
    "sizes_of",
    "solution_of",
    "solve_by_collocation",
    "start_from",
    "understood_guess",
    "within_memory",
]
