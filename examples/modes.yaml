# The modes of a fractional string.
# At alpha = 2 the values are (k pi)^2. Below that only the first few are real, and below 1.599 none.
equations: D^alpha u + lam*u = 0
conditions: u(0) = u(1) = 0
parameters: {alpha: 1.7, lam: 1}
