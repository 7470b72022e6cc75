"""Collocation of the equivalent integral equations by piecewise polynomials, for every problem.

It works on x = (t - a)/(b - a) in [0, 1], and derivatives are taken with respect to x. With
v = D^alpha u, a field is u = (its Taylor polynomial at 0) + J^alpha v, and v is a polynomial on
each panel of a mesh. docs/method.md is the guide to this folder.
"""
