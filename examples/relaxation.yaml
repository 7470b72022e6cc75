# Which order makes a relaxation pass through a measured value?
equations: D^α y = -1.5*y
conditions: [y(0) = 2.8, y(7) = 0.6476128469955936]
interval: [0, 7]
parameters: {α: 0.5}
solve_for: [α]
