# No channel has hicseg, so pip builds it. In a copy of this module, give the checkout's path.
channels:
  - conda-forge
dependencies:
  - conda-forge::c-compiler
  - conda-forge::pip
  - conda-forge::python=3.12
  - pip:
      - ../../../[all]
