# Every rule of the workflow, on grids far too small to show anything.
format_version: 1
name: smoke
seeds: 4
episodes: 1000
notebooks: [tour, scaling, own_agent]
overview: [scaling_T, law_d, law_H, misspecification_epsilon]

agents:
  OPT-RLSVI: {theory: true, epsilon: 0, noise_scale: [0.001, 0.004, 0.016], cutoff_scale: [5e-5, 2e-4, 8e-4]}
  RLSVI: {theory: true, epsilon: 0, noise_scale: [0.001, 0.004, 0.016]}
  LSVI-UCB: {theory: true, noise_scale: [0.02, 0.08, 0.32]}
  told: {like: OPT-RLSVI, epsilon: null}
  paper: {type: opt_rlsvi, theory: true}
  published: {type: rlsvi, sigma: 0.1, ridge: 0.01}

experiments:
  tuning:
    kind: tuning
    confirm: 4
    mdps: {family: hard, d: 3, horizon: 3, gap: [1, 0.25]}
  scaling:
    kind: scaling
    tuned_by: tuning
    mdps:
      - {family: hard, d: [3, 4], horizon: 3, gap: [1, 0.25, 0.0625]}
      - {family: hard, d: 3, horizon: 4, gap: [1, 0.25, 0.0625]}
  law:
    kind: law
    agents: published
    mdps:
      - {label: d, family: hard, actions: cube, d: [4, 8], horizon: 2, gap: 0.5}
      - {label: H, family: hard, actions: cube, d: 4, horizon: [2, 3], gap: 0.5}
  misspecification:
    kind: misspecification
    tuned_by: tuning
    agents: [OPT-RLSVI, told]
    mdps: {family: hard, d: 3, horizon: 3, gap: [1, 0.25], epsilon: [0, 0.1, 0.2], mode: adversarial}
  warm_up:
    kind: warm_up
    agents: paper
    mdps: {family: simplex, states: 2, actions: 2, d: 2, horizon: [1, 2]}
  proof:
    kind: proof
    tuned_by: tuning
    uses: warm_up
    agents: OPT-RLSVI
    mdps: {family: hard, d: 3, horizon: 3, gap: 0.5}
  chain:
    kind: chain
    agents: published
    mdps: {family: chain, size: [5, 10]}
  lock_tuning:
    kind: tuning
    search: 3
    confirm: 4
    per: horizon
    agents: ε-greedy
    mdps: &locks {family: lock, d: 3, horizon: [2, 4]}
  lock:
    kind: depth
    tuned_by: lock_tuning
    agents: [published, ε-greedy]
    mdps: *locks
