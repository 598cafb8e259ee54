# What `optrlsvi score` runs. It puts the agent into every experiment. The first two are the default study's.
format_version: 1
name: score
seeds: 16

experiments:
  scorecard_tuning:
    kind: tuning
    search: 30
    per: family
    episodes: 4000
    seeds: 8
    mdps: &families
      - {label: Hard, family: hard, d: 4, horizon: 4, gap: 0.25, instance: 7}
      - {label: Simplex, family: simplex, states: 8, actions: 4, d: 4, horizon: 3, instance: 7}
      - {label: Smooth, family: smooth, d: 3, horizon: 3, states: 8, instance: 7}
      - {label: RiverSwim, family: riverswim, states: 5, horizon: 10}
      - {label: Deep sea, family: deep_sea, size: 8, instance: 7}
      - {label: Chain, family: chain, size: 8, d: 6, instance: 7}
      - {label: Lock, family: lock, d: 4, horizon: 12, instance: 7}
      - {label: Misleading, family: misleading, d: 2, error: 0.2, length: 0.4, decoy: true}
      - {label: Ties, family: ties, d: 9, decoy: true}
  scorecard:
    kind: scorecard
    tuned_by: scorecard_tuning
    episodes: 4000
    seeds: 32
    mdps: *families
  # A user's agent need have no formulas, so from here on each size gets its own best settings.
  lock_tuning:
    kind: tuning
    search: 20
    per: horizon
    episodes: 8000
    seeds: 8
    mdps: &locks {family: lock, instance: 7, d: 4, horizon: [4, 8, 16, 32, 64]}
  lock:
    kind: depth
    tuned_by: lock_tuning
    episodes: 50_000
    mdps: *locks
  tuning:
    kind: tuning
    search: 18
    per: [d, horizon]
    episodes: 30_000
    mdps:
      - {family: hard, d: [3, 4, 6], horizon: 4, gap: &coarse_gaps [1, 0.2, 0.04]}
      - {family: hard, d: 4, horizon: [3, 6], gap: *coarse_gaps}
  scaling:
    kind: scaling
    tuned_by: tuning
    episodes: 30_000
    seeds: 32
    mdps:
      - {family: hard, d: [3, 4, 6], horizon: 4, gap: &gaps [1, 0.5, 0.25, 0.125, 0.0625, 0.03125, 0.015625, 0.0078125, 0.00390625]}
      - {family: hard, d: 4, horizon: [3, 6], gap: *gaps}
