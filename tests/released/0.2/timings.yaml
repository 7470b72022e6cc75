# CPU seconds for one solve, round by round. `make timings` measures them.
format: 1
example5:
  machine: {system: Linux x86_64, processor: AMD EPYC, SIMD: X86_V2 X86_V3, BLAS: scipy-openblas 0.3.31.188.0, Python: 3.11.7, NumPy: 2.4.6, SciPy: 1.17.1}
  rows:
  - method: mids
    alpha2: 1.1
    N: 10
    s0: 0.2
    tol: 1.0e-05
    epsilon: 1.0e-10
    max_evaluations: 40
    seconds: [0.00122, 0.00131, 0.00163, 0.00124, 0.00122, 0.000923, 0.00139, 0.00146, 0.00141, 0.00116, 0.00114, 0.00118, 0.00153, 0.00127, 0.000988]
  - method: newton
    alpha2: 1.1
    N: 10
    s0: 0.2
    tol: 1.0e-05
    epsilon: 1.0e-10
    max_evaluations: 40
    seconds: [0.00134, 0.00143, 0.00181, 0.00135, 0.00135, 0.000955, 0.00145, 0.00161, 0.0013, 0.00153, 0.00126, 0.00116, 0.00155, 0.00137, 0.00122]
  - method: halley
    alpha2: 1.1
    N: 10
    s0: 0.2
    tol: 1.0e-05
    epsilon: 1.0e-10
    max_evaluations: 40
    seconds: [0.00231, 0.00259, 0.00304, 0.00259, 0.00248, 0.0015, 0.00253, 0.00286, 0.00236, 0.00225, 0.00223, 0.00186, 0.00285, 0.00264, 0.00189]
error_vs_time:
  machine: {system: Linux x86_64, processor: AMD EPYC, SIMD: X86_V2 X86_V3, BLAS: scipy-openblas 0.3.31.188.0, Python: 3.11.7, NumPy: 2.4.6, SciPy: 1.17.1}
  rows:
  - example: 1
    alpha1: 0.4
    alpha2: 1.7
    method: collocation
    n: null
    tol: 1.0e-12
    error: 1.0906343300836616e-15
    seconds: [0.0396, 0.072, 0.0467, 0.0463, 0.0384, 0.0407, 0.0483, 0.0417, 0.0385, 0.0307, 0.0396, 0.0311, 0.0438, 0.0528, 0.0414]
  - example: 1
    alpha1: 0.4
    alpha2: 1.7
    method: newton
    n: 128
    tol: null
    error: 0.00019905504049315913
    seconds: [0.016, 0.0464, 0.015, 0.016, 0.0102, 0.017, 0.015, 0.0132, 0.0131, 0.0125, 0.0103, 0.0103, 0.0152, 0.0171, 0.0126]
