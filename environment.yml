# conda env create -f environment.yml && conda activate fracbvp
# It installs the same pins as `make`, through pip. It has not been tried with conda.
name: fracbvp
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
