"""Everything that imports Django, in five layers: `jobs`, `apps`, `pages`, `api` and `ops`."""
