# A chemical oscillator with memory, in which each species has its own order.
equations:
  - D^0.8 u = 1 - 4*u + u^2*v
  - D^0.7 v = 3*u - u^2*v
conditions: [u(0) = 1.2, v(0) = 2.8]
interval: [0, 100]
