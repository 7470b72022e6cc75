# Von Kármán's flow over a rotating disk: radial, angular and axial velocity.
equations:
  - u'' = u^2 - v^2 + w*u'
  - v'' = 2*u*v + w*v'
  - w' = -2*u
conditions: [u(0) = w(0) = 0, v(0) = 1, u(5) = v(5) = 0]
interval: [0, 5]
