# The hooks run the tools of the active environment, as .ci/lint does: pip install -e '.[all,dev]'
default_install_hook_types: [pre-commit, pre-push]
default_stages: [pre-commit]
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types_or: [python, pyi]
      - id: cython-lint
        name: cython-lint
        entry: cython-lint
        language: system
        files: \.(pyx|pxi)$
      - id: lint-imports
        name: lint-imports
        entry: lint-imports --no-cache
        language: system
        files: ^hicseg/
        pass_filenames: false
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^hicseg/
        pass_filenames: false
        stages: [pre-push]
