# The manual's site. Zensical builds it from this file: `make docs`.
site_name: graphinf
site_description: Influence analytics for Neo4j, in Python.

theme:
  custom_dir: scripts/docs_theme
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: white, accent: deep orange}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: black, accent: deep orange}

extra:
  polyfills: [assets/iframe-worker.js]
extra_css: [assets/site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - scripts.docs_extension:PipesInTables
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - offline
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
  - Where do I start?:
      - Overview: index.md
      - tutorial.md
      - coming-from.md
      - glossary.md
  - How do I read my data?:
      - input.md
      - property-graphs.md
      - neo4j.md
  - Who matters?:
      - choosing.md
      - measures.md
      - groups.md
      - time.md
      - report.md
  - How will it spread?:
      - spread.md
      - tracing.md
      - fitting.md
  - Whom do I seed or stop?:
      - seeds.md
      - containment.md
  - How do I keep scores in Neo4j?:
      - loading.md
      - production.md
      - serving.md
      - cypher.md
      - server.md
  - Where do I look it up?:
      - reference.md
      - api.md
      - benchmarks.md
      - architecture.md
