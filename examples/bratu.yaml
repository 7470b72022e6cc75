# Fractional Bratu: D^1.8 y = -lam e^y with y(0) = y(1) = 0.
# It has two solutions for lam below about 3.372, and none above.
f: -lam * exp(y)
parameters: {lam: 2}
alpha2: 1.8
interval: [0, 1]
left: [1, 0, 0]   # a*y + b*y' = gamma, as [a, b, gamma]
right: [1, 0, 0]
