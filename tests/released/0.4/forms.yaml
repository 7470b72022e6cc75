# The keys and the notation that version 0.4 added, but for the half-line.
equations:
  - Hilfer^(0.5, 0.25) u = gamma(1.5)
  - v' = v(t - 1) - past
  - w = 1 - exp(t) + exp(t/2) + integral(exp(t*s/2)*t*w(s)/2, s)
  - ((t - 1)*z')' = 4*(t - 1)
conditions: [u(1) = 0, v(1) = 3, bounded(z(1)), z(2) = 1]
interval: [1, 2]
parameters: {past: 2}
psi: log(t)
history: {v: past}
exact: {u: sqrt(log(t)), v: 3, w: 1, z: (t - 1)^2}
