site_name: hicseg
site_description: Domains and compartments of Hi-C maps

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]

nav:
  - Home: index.md
  - Installing: install.md
  - Guide:
      - Where are my domains?: guide/domains.md
      - Is my map deep enough?: guide/depth.md
      - What changed?: guide/changes.md
      - Which parts are A?: guide/compartments.md
      - How do I make a figure?: guide/figures.md
      - tutorial.md
  - Reference:
      - choosing.md
      - inputs.md
      - outputs.md
      - structure.md
      - compartments.md
      - diff.md
      - compare.md
      - plot.md
      - cli.md
      - python.md
      - workflows.md
      - nextflow.md
  - Background:
      - method.md
      - accuracy.md
      - performance.md
      - architecture.md

exclude_docs: |
  *.py
  __pycache__/

hooks: [docs/mkdocs_hooks.py]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The anchors that GitHub gives, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

# With --strict, each of these stops the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
