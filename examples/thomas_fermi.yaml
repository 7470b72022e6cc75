# The potential of a neutral atom.
equations: u'' = u^1.5/sqrt(t)
conditions: [u(0) = 1, u(inf) = 0]
interval: [0, inf]
measures: [u'(0)]
