# No channel has hicseg, so hicseg.post-deploy.sh builds it.
channels:
  - conda-forge
dependencies:
  - python=3.12
  - c-compiler
  - pip
