site_name: graphinf
site_description: Influence analytics for Neo4j, in Python.
strict: true
# So that site/index.html opens from disk.
use_directory_urls: false

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: white, accent: deep orange}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: black, accent: deep orange}

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [scripts/docs_extension.py]
            docstring_options: {warn_missing_types: false, warn_unknown_params: false, returns_multiple_items: false, returns_named_value: false}
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Start:
      - index.md
      - tutorial.md
      - coming-from.md
      - glossary.md
  - Data:
      - input.md
  - Analysis:
      - choosing.md
      - measures.md
      - time.md
      - spread.md
      - tracing.md
      - seeds.md
      - groups.md
      - containment.md
      - fitting.md
      - report.md
  - Neo4j:
      - neo4j.md
      - property-graphs.md
      - loading.md
      - serving.md
      - server.md
      - cypher.md
  - Operating:
      - production.md
  - Reference:
      - reference.md
      - api.md
      - benchmarks.md
      - architecture.md
