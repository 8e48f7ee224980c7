# `make docs` builds the site from this, with Zensical. The pages use only Markdown that GitHub shows too.
site_name: extsearch
site_dir: build/site
use_directory_urls: false  # so that the site opens from a folder
exclude_docs: tools/

theme:
  font: false  # nothing is fetched from another host
  features: [content.code.copy, navigation.footer, navigation.sections]
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # The same anchors as GitHub's, which keep a γ.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

nav:
  - Home: README.md
  - install.md
  - tutorial.md
  - alternatives.md
  - performance.md
  - Recipes:
      - recipes/questions.md
      - recipes/pandas.md
      - recipes/filter.md
      - recipes/weak-ties.md
      - recipes/influence.md
      - recipes/two-mode.md
      - recipes/nightly.md
      - recipes/pictures.md
      - recipes/large.md
      - recipes/batch.md
      - recipes/remote.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/library.md
      - reference/queries.md
      - reference/output.md
      - reference/input.md
      - reference/formats.md
      - reference/influence.md
      - reference/explorer.md
      - reference/memory.md
      - reference/safety.md
      - reference/store.md
  - How it works:
      - how-it-works/search.md
      - how-it-works/conversion.md
      - how-it-works/evaluation.md
  - Developing:
      - contributing.md
      - benchmarks.md
