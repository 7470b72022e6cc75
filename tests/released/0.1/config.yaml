# The experiments behind the paper's 11 tables. Each block is named after its table.
# workflow/schemas/config.schema.yaml says what each key may hold.

# Examples 4 and 5 have alpha1 = 1, which the paper replaces by 1 - epsilon.
epsilon: 1e-10
# An iteration that has not met its tol after this many evaluations of F counts as diverged.
max_evaluations: 40

# *-m: the residual at each of the first `evaluations` shots, with N = `size`.
# *-maxerr: the error after that many shots, for each N in `sizes`.
# *-alpha: the error, and the count k of shots until the residual is below `tol`.
# An `alpha` is the pair [alpha1, alpha2]. `s0` guesses y'(0).
ex1-m:
  alpha: [0.4, 1.7]
  size: 100
  s0: [0.2, 0.4, 0.6, 0.8, 1.0]
  evaluations: 10
ex1-maxerr:
  alpha: [0.4, 1.7]
  sizes: [10, 20, 40, 80, 160, 320]
  s0: [0.2, 1.0]
  evaluations: 10
ex1-alpha:
  alphas: [[0.9, 1.1], [0.7, 1.3], [0.5, 1.5], [0.3, 1.7], [0.1, 1.9]]
  sizes: [64, 128, 256, 512, 1024, 2048]
  s0: 0.2
  tol: {newton: 1e-5, halley: 1e-10}

ex2-m:
  alpha: [0.4, 1.7]
  size: 100
  s0: [0.2, 0.4, 0.6, 0.8, 1.0]
  evaluations: 10
ex2-maxerr:
  alpha: [0.4, 1.7]
  sizes: [10, 20, 40, 80, 160, 320]
  s0: [0.2, 1.0]
  evaluations: 10
ex2-alpha:
  alphas: [[0.9, 1.1], [0.7, 1.3], [0.5, 1.5], [0.3, 1.7], [0.1, 1.9]]
  sizes: [64, 128, 256, 512, 1024, 2048]
  s0: 0.2
  tol: {newton: 1e-10, halley: 1e-10}

ex3-m:
  alpha: [0.4, 1.7]
  size: 100
  s0: [0.2, 0.4, 0.6, 0.8, 1.0]
  evaluations: 10
ex3-maxerr:
  alpha: [0.4, 1.7]
  sizes: [10, 20, 40, 80, 160, 320]
  s0: [0.2, 1.0]
  evaluations: 10
ex3-alpha:
  alphas: [[0.9, 1.1], [0.7, 1.3], [0.5, 1.5], [0.3, 1.7], [0.1, 1.9]]
  sizes: [64, 128, 256, 512, 1024, 2048]
  s0: 0.2
  tol: {newton: 1e-15, halley: 1e-16}

# Here `s0` guesses y(0).
ex4:
  alpha2: [1.1, 1.3, 1.5, 1.7, 1.9]
  sizes: [64, 128, 256, 512, 1024, 2048]
  s0: 0.2
  tol: 1e-6
ex5:
  alpha2: [1.1, 1.3, 1.5, 1.7, 1.9]
  sizes: [10, 20, 40, 80, 160, 320]
  s0: 0.2
  tol: 1e-5

# Your own problem files. Only `snakemake --cores 8 studies` runs them; see docs/studies.md.
studies:
  - name: Fractional Bratu
    file: examples/bratu.yaml
    alphas: [[1, 1.6], [1, 1.8], [1, 2]]
    sizes: [32, 64, 128, 256, 512]
    s0: [0, 0.5]
