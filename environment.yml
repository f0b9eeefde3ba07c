# conda env create -f environment.yml
# No channel has hicseg, so pip builds it from this checkout, with what pyproject.toml asks for.
name: hicseg
channels:
  - conda-forge
dependencies:
  - python=3.12
  - c-compiler
  - pip
  - pip:
      - .[all]
