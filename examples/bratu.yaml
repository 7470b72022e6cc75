# Fractional Bratu: D^1.8 y = -lam e^y with y(0) = y(1) = 0.
# The branch through the small solution turns back at a fold, near lam = 3.372.
f: -lam * exp(y)
parameters: {lam: 2}
alpha2: 1.8
interval: [0, 1]
left: [1, 0, 0]   # a*y + b*y' = gamma, as [a, b, gamma]
right: [1, 0, 0]
