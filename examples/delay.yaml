# Fractional relaxation that acts with a delay.
equations: D^0.5 u = -u(t - 1)
conditions: u(0) = 1
history: 1
interval: [0, 8]
