site_name: trendcycle
site_description: Which filter should split a series into trend and cycle?
# The pages are read from the repository as they stand: see docs/site/hooks.py.
hooks: [docs/site/hooks.py]
use_directory_urls: false
watch: [README.md, CONTRIBUTING.md, trendcycle]
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [docs/site/extra.css]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
not_in_nav: /results/
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/site/choices.py]
            docstring_style: numpy
            docstring_options: {warn_unknown_params: false}
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_signature: false
            filters: ["!^_"]
markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true, smart_dollar: true}
nav:
  - Home: README.md
  - Which filter should I use?: docs/which_filter.md
  - Tutorials:
      - Reproduce Hodrick: docs/tutorials/hodrick.md
      - Race your own filter: docs/tutorials/own_filter.md
      - Race filters on your model: docs/tutorials/own_model.md
      - An output gap: docs/tutorials/output_gap.md
  - Your own series:
      - Reading data: docs/data.md
      - The output gap: docs/recommend.md
      - Decompose: docs/decompose.md
      - Revisions: docs/revisions.md
  - Studies:
      - Configuration: docs/configuration.md
      - Results: docs/results.md
      - Your own code: docs/extending.md
      - Your own model: docs/own_model.md
      - Cores and clusters: docs/clusters.md
      - The horse race: docs/horse_race.md
  - The papers:
      - Verdicts: docs/papers/verdicts.md
      - Hodrick: docs/papers/hodrick_2020.md
      - Hamilton: docs/papers/hamilton_2018.md
      - Rotemberg: docs/papers/rotemberg_1999.md
      - King and Rebelo: docs/papers/king_rebelo_1989.md
      - Perron and Wada: docs/papers/perron_wada_2005.md
      - Every table and figure: results/paper/report.html
  - Reference:
      - Filters: docs/filters.md
      - Models: docs/models.md
      - Processes: docs/processes.md
      - Metrics: docs/metrics.md
      - Exact theory: docs/theory.md
      - Command line: docs/command_line.md
      - Python: docs/api.md
  - Development:
      - Performance: docs/performance.md
      - Architecture: docs/architecture.md
      - Contributing: CONTRIBUTING.md
