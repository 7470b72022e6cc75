# Van der Pol's limit cycle, with time in units of its unknown period P.
equations: u'' = P*(1 - u^2)*u' - P^2*u
conditions: [u(0) = u(1), u'(0) = u'(1) = 0]
parameters: {P: 6.3}
solve_for: [P]
guess: 2*cos(2*pi*t)
