site_name: layoutopt
site_description: A parcel of land in, the solar plant to build there out.
strict: true
use_directory_urls: false  # so that the pages also open from a folder

theme:
  name: material
  font: false  # it would be fetched from the network
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            heading_level: 3
            members_order: source
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Getting started: index.md
  - Tutorials:
      - tutorials/qgis.md
      - tutorials/ranking.md
      - tutorials/construction.md
  - How-to:
      - qgis.md
      - python.md
      - input-files.md
      - terrain-files.md
      - weather.md
      - utility.md
      - tariffs.md
      - batches.md
      - study.md
      - editing.md
      - exports.md
      - report.md
      - development.md
  - Methods:
      - layout.md
      - spacing.md
      - terrain.md
      - electrical.md
      - energy.md
      - money.md
      - validation.md
      - papers.md
      - benchmarks.md
  - Reference:
      - settings.md
      - notes.md
      - layout-file.md
      - api.md
      - glossary.md
      - changelog.md
