# Michaelis-Menten uptake in a slab. The core starves, and y runs along a pole of the rate.
equations: y'' = 50*y/(K + y)
conditions: [y'(0) = 0, y(1) = 1]
parameters: {K: 1e-8}
