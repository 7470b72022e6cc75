variable: x
equations:
  - D^α u + v = 2*x^(2 - α)/gamma(3 - α) + k*x/2
  - v' + J^0.5 (x*v) = 1 + 2*x^2.5/gamma(3.5) + (x > L/2)*(u - x^2) + v(1) - integral(v)/2
conditions:
  - u(0) = v(0) = 0
  - u'(L) = 2*L
  - D^0.5 u(1) = 2/gamma(2.5)
interval: [0, L]
parameters: {α: 3/2, k: 1, L: 2*half, half: 1}
solve_for: [k]
guess: {u: x, v: 0}
exact:
  u: x^2
  v: x
breakpoints: [L/4]
