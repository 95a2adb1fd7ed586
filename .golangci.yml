version: "2"
run:
  tests: true
linters:
  default: standard
  enable: [depguard, errorlint, misspell, nilerr, unconvert, unparam, wastedassign]
  settings:
    # Imports run one way, as docs/architecture.md lists the folders.
    depguard:
      rules:
        wire:
          files: ["${base-path}/wire/**", "!$test"]
          deny:
            - pkg: ridewire/ingest
        planner:
          files: ["${base-path}/planner/**", "!$test"]
          deny:
            - pkg: ridewire/wire
            - pkg: ridewire/ingest
        catalog:
          files: ["${base-path}/catalog/**", "!$test"]
          deny:
            - pkg: ridewire/wire
            - pkg: ridewire/planner
            - pkg: ridewire/ingest
        ingest:
          files: ["${base-path}/ingest/**", "!$test"]
          deny:
            - pkg: ridewire/wire
            - pkg: ridewire/catalog
        index:
          files: ["${base-path}/index/**", "!${base-path}/index/internal/scantest/**", "!$test"]
          deny:
            - pkg: ridewire/wire
            - pkg: ridewire/planner
            - pkg: ridewire/catalog
            - pkg: ridewire/ingest
            - pkg: ridewire/internal/sql
        internal:
          files: ["${base-path}/internal/**", "!${base-path}/internal/testing/**", "!$test"]
          deny:
            - pkg: ridewire/wire
            - pkg: ridewire/planner
            - pkg: ridewire/catalog
            - pkg: ridewire/ingest
            - pkg: ridewire/index
        product:
          files: ["$all", "!$test", "!${base-path}/internal/testing/**", "!${base-path}/index/internal/scantest/**", "!${base-path}/benchmark/**"]
          deny:
            - pkg: ridewire/internal/testing
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
