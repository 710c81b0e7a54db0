version: "2"
linters:
  default: standard
  enable: [errorlint, gocognit, misspell, nilerr, unconvert, unparam, wastedassign]
  settings:
    gocognit:
      min-complexity: 35
    staticcheck:
      dot-import-whitelist: [github.com/occkit/occkit/internal/lab/trial/trialtest]
    misspell:
      locale: UK
      mode: restricted
      ignore-rules: [analyze]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
