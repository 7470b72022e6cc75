f: k * (y - t^2) + w1 * (t > 1) - where(t > 1, 2*t, 0) + 2 * t^(2 - alpha2) / gamma(3 - alpha2) + 0*w2
parameters: {k: 1e-1}
alpha1: [1, 1/2]
alpha2: 3/2
interval: [0, 2]
left: [1, -1, 0]
right: [1, 1, 8]
exact: t^2
guess: t * mittag_leffler(1, 1, 0)
breakpoints: [1]
