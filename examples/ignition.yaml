# Ignition in a slab with Arrhenius heating. The branch is S-shaped: between its two folds,
# extinction and ignition, there are three solutions.
equations:
  - D^alpha u + lam*exp(u/(1 + eps*u)) = 0
conditions:
  - u'(0) = 0
  - u(1) = 0
parameters: {alpha: 1.8, eps: 0.22, lam: 0.9}
