site_name: FitCheck
site_description: An open fit-for-duty check for professional drivers
site_dir: build/site
strict: true

# Each warning fails a strict build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the default fonts come from another host
  icon:
    logo: material/pulse
  features: [navigation.sections, content.code.copy, search.highlight]
extra_css: [site.css]

markdown_extensions:
  - pymdownx.superfences  # fenced code inside a list, as on a git host
  - toc:
      permalink: true
      # The same anchors as on GitHub.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - Home: index.md
  - Guides:
      - Quick start: guides/quick-start.md
      - Driver: guides/driver.md
      - Manager: guides/manager.md
      - Fleet admin: guides/admin.md
      - Integrator: guides/integrator.md
      - Operator: guides/operator.md
      - Upgrading: upgrading.md
  - Reference:
      - API and webhooks: reference/api.md
      - Commands and settings: reference/commands.md
      - Devices and formats: reference/formats.md
      - Verdicts: reference/verdicts.md
      - Backups and faults: reference/backups.md
      - Privacy and security: reference/privacy.md
      - Capacity: reference/capacity.md
  - Science:
      - Methods: science/methods.md
      - Evidence: science/evidence.md
      - Training: science/training.md
      - Drowsiness: science/drowsiness.md
  - Contributing:
      - Architecture: contributing/architecture.md
      - Development: contributing/development.md
