equations: u'' = k^2*u
conditions: [u(0) = 1, u(inf) = 0]
interval: [0, inf]
parameters: {k: 2}
measures: ["integral(u)"]
exact: exp(-k*t)
