# What `optrlsvi score` runs. It puts the agent into every experiment, and skips grids that name agents.
extends: default.yaml
keep: [scorecard_tuning, scorecard]
name: score
seeds: null

experiments:
  # Where no number is given, a choice is confirmed and evaluated on as many seeds as its cost allows.
  scorecard_tuning: {confirm: null}
  scorecard: {seeds: null}
  # A user's agent need have no formulas, so each size gets its own best settings.
  lock_tuning:
    kind: tuning
    search: 20
    per: horizon
    episodes: 8000
    seeds: 8
    mdps: &locks {family: lock, d: 4, horizon: [4, 8, 16, 32, 64]}
  lock: {kind: depth, tuned_by: lock_tuning, episodes: 50_000, mdps: *locks}
  tuning:
    kind: tuning
    search: 18
    per: [d, horizon]
    episodes: 30_000
    grid_defaults: {family: hard, instance: 0, d: 4, horizon: 4, gap: [1, 0.2, 0.04]}
    mdps:
      - {d: [3, 4, 6]}
      - {horizon: [3, 6]}
  scaling:
    kind: scaling
    tuned_by: tuning
    episodes: 30_000
    grid_defaults: {family: hard, instance: 0, d: 4, horizon: 4, gap: {from: 1, to: 0.00390625, times: 0.5}}
    mdps:
      - {d: [3, 4, 6]}
      - {horizon: [3, 6]}
