# The boundary layer on a wedge, with suction s. Its wall shear is f''(0).
variable: eta
equations: f''' + f*f'' + beta*(1 - f'^2) = 0
conditions: [f(0) = s, f'(0) = 0, f'(inf) = 1]
interval: [0, inf]
parameters: {beta: 0.5, s: 0}
guess: eta - 1 + exp(-eta)
measures: [f''(0)]
