# Example 1 of Kim, Lee and Jang (2021). The formula follows the orders, so they can be swept.
f: >
  gamma(5)/gamma(5 - alpha2) * t^(4 - alpha2)
  - gamma(5)/gamma(5 - alpha1) * t^(4 - alpha1) - t^8 + y^2 + w
alpha1: 0.4
alpha2: 1.7
left: [1, 1, 0]
right: [1, 1, 5]
exact: t^4
