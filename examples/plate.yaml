# A plate on a spring in a viscous fluid (Bagley and Torvik), pushed for one second.
equations: y'' + 0.5*D^1.5 y + 0.5*y = 8*(t < 1)
conditions: y(0) = y'(0) = 0
interval: [0, 30]
