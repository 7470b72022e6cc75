# Bagley-Torvik: y'' + D^1.5 y + y = t^2 + 2 + 4 sqrt(t/pi).
f: t^2 + 2 + 4*sqrt(t/pi) - w - y
alpha1: 3/2
alpha2: 2
interval: [0, 5]
left: [1, 0, 0]
right: [1, 0, 25]
exact: t^2
