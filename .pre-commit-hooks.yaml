- id: iforest-check
  name: iforest check
  description: Report errors in specs, skins and layouts.
  entry: iforest check
  language: python
  # A change to a skin, or its removal, can break a spec that did not change.
  pass_filenames: false
  always_run: true

- id: iforest-fmt
  name: iforest fmt
  description: Format specs, skins and layouts.
  entry: iforest fmt
  language: python
  files: (?i)\.(forest|skin|layout|ml)$
