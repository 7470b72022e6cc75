"""Piecewise polynomial collocation of the equivalent integral equation, on a graded mesh.

It works on x = (t - a)/(b - a) in [0, 1], and derivatives are taken with respect to x. With
v = D^alpha2 y, the solution is y = y(0) + x y'(0) + J^alpha2 v.
"""
