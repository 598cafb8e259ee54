# Every kind of experiment, on the planted runs of ../support/rough.py.
name: golden
episodes: 100_000
seeds: 8

agents:
  OPT-RLSVI: {sigma: 1}
  RLSVI: {sigma: 1.5}
  LSVI-UCB: {beta: 2}
  Formula: {type: opt_rlsvi, theory: true, noise_scale: 0.004, cutoff_scale: 0.0002}
  Not told: {like: Formula, epsilon: 0}
  Paper: {type: opt_rlsvi, theory: true}

experiments:
  growth:
    kind: scaling
    <<: &coarse {checkpoints_per_decade: 4}
    agents: [OPT-RLSVI, ε-greedy]
    decades: 2
    mdps: {family: hard, d: 4, horizon: 3, gap: &gaps [1, 0.25, 0.0625, 0.015625, 0.00390625]}
  law:
    kind: law
    <<: *coarse
    agents: &two [OPT-RLSVI, LSVI-UCB]
    mdps:
      - {<<: &cube {family: hard, actions: cube, gap: *gaps}, label: Along d, d: [4, 6, 10], horizon: 3, multiples: [1, 2]}
      - {<<: *cube, label: Along d, d: [14, 18], horizon: 3}
      - {<<: *cube, label: Along H, d: 4, horizon: [4, 6, 9, 16], multiples: [3, 4], episodes: 200_000}
      - {<<: *cube, label: Held out, d: [5, 7], horizon: 5, agents: Formula}
  tuning:
    kind: tuning
    <<: *coarse
    per: [d, horizon]
    confirm: 2
    agents: &rivals [RLSVI, LSVI-UCB]
    settings:
      RLSVI: {sigma: [0.1, 0.3, 1, 3]}
      LSVI-UCB: {beta: [1, 2, 4, 8]}
    mdps: &sizes
      - {family: hard, d: [4, 5, 6, 8], horizon: 3, gap: *gaps}
      - {family: hard, d: 4, horizon: [5, 8], gap: *gaps}
  best: {kind: scaling, <<: *coarse, tuned_by: tuning, agents: *rivals, mdps: *sizes}
  scales:
    kind: scaling
    <<: *coarse
    agents: OPT-RLSVI
    multiples: [1, 2]
    mdps: {family: hard, d: [4, 6], horizon: [3, 5], gap: *gaps}
  typical:
    kind: typical
    <<: *coarse
    agents: RLSVI
    uses: best
    episodes: 20_000
    mdps: {family: simplex, states: 4, actions: 2, d: [2, 4, 6], horizon: 3, instance: [0, 1, 2, 3, 4]}
  deceptive:
    kind: misspecification
    <<: *coarse
    agents: [Formula, Not told]
    episodes: 1e6
    mdps:
      - &deceptive {family: hard, d: 5, horizon: 3, mode: deceptive, epsilon: [0, 0.008, 0.016, 0.032, 0.08], gap: [0.25, 0.0625, 0.015625, 0.00390625]}
      - {<<: *deceptive, horizon: [2, 6], epsilon: [0, 0.016]}
  floor:
    kind: floor
    <<: *coarse
    against: [d, horizon, epsilon]
    agents: *two
    mdps:
      - {<<: *deceptive, label: By d, d: [5, 6, 8], epsilon: [0, 0.032]}
      - {<<: *deceptive, label: By H, horizon: [2, 3, 6], epsilon: 0.016}
      - {<<: *deceptive, label: Random, mode: random, epsilon: [0, 0.032, 0.128], gap: [0.25, 0.0625], draw: [1, 2, 3, 4, 5, 6]}
  told:
    kind: floor
    <<: *coarse
    against: error
    agents: Formula
    episodes: 1e6
    mdps:
      - &short {label: Short, family: misleading, d: 2, error: 0.03, length: 0.06}
      - {<<: *short, error: 0.06, length: 0.12}
      - {<<: *short, error: 0.09, length: 0.18}
  sweep:
    kind: sweep
    <<: *coarse
    against: states
    agents: *two
    mdps: {family: simplex, states: [3, 5, 9], actions: [2, 3], d: 2, horizon: 2, instance: [0, 1, 2, 3, 4, 5]}
  compare:
    <<: *coarse
    agents: [RLSVI, Uniform]
    mdps:
      - {family: riverswim, states: 3, horizon: 6}
      - {family: hard, d: 3, horizon: 2, gap: *gaps}
      - {env: CliffWalking-v1, features: null, horizon: 2, reward_range: [-100, 0], episodes: 100}
  lock_in:
    kind: lock_in
    <<: *coarse
    agents: RLSVI
    settings: &scales {RLSVI: {sigma: [0.1, 0.2, 0.4, 0.8, 1.6, 3.2]}}
    seeds: 40
    mdps:
      - {family: hard, d: [3, 4, 6], horizon: 3, gap: 1}
      - {family: hard, d: 3, horizon: [2, 6], gap: 1}
  ties:
    kind: safe_scale
    <<: *coarse
    agents: RLSVI
    settings: *scales
    seeds: 30
    mdps:
      - {family: ties, d: 3, episodes: 10_000}
      - {family: ties, d: 7, episodes: 11_000}
      - {family: ties, d: 15, episodes: 12_000}
  tails:
    kind: tails
    <<: *coarse
    agents: RLSVI
    multiples: [0.25, 1]
    seeds: 80
    mdps: {family: hard, d: 4, horizon: 3, gap: [1, 0.5]}
  lock:
    kind: depth
    <<: *coarse
    agents: [RLSVI, ε-greedy]
    mdps:
      - {family: lock, d: 4, horizon: [2, 4, 8, 16]}
      - {family: lock, d: [3, 8], horizon: 4}
  map:
    kind: settings_map
    <<: *coarse
    crossed: true
    agents: OPT-RLSVI
    settings: {OPT-RLSVI: {sigma: [0.1, 0.3, 1, 3], alpha_upper: [1000, 0.7]}}
    mdps: {label: Hard, family: hard, d: 4, horizon: 3, gap: [0.25, 0.0625]}
  range:
    kind: default_value
    <<: *coarse
    agents: [OPT-RLSVI, RLSVI]
    mdps: {label: Hard, family: hard, d: 4, horizon: 3, gap: [0.25, 0.0625]}
  theorem:
    kind: warm_up
    <<: *coarse
    agents: Paper
    episodes: 1e10
    mdps:
      - {family: simplex, states: 2, actions: 2, d: [2, 3], horizon: 2}
      - {family: simplex, states: 2, actions: 2, d: 2, horizon: 3}
  proof:
    kind: proof
    checkpoints_per_decade: 3
    uses: theorem
    agents: OPT-RLSVI
    mdps: {label: Hard, family: hard, d: 4, horizon: 3, gap: [0.25, 0.0625]}
  states:
    kind: states
    <<: *coarse
    agents: [OPT-RLSVI, RLSVI]
    episodes: 1000
    mdps: {family: smooth, d: [2, 3], horizon: 2, states: [4, 10, 30, null]}
  search:
    kind: tuning
    checkpoints_per_decade: 1
    search: 6
    per: family
    confirm: 2
    agents: &scored [RLSVI, PSRL]
    settings: {RLSVI: {sigma: [0.1, 0.2, 0.3, 0.5, 1, 3]}}
    mdps: &families
      - {label: Hard, family: hard, d: 4, horizon: 3, gap: [0.25, 0.0625]}
      - {label: Simplex, family: simplex, states: 3, actions: 2, d: 2, horizon: 2, instance: [0, 1, 2, 3]}
      - {label: RiverSwim, family: riverswim, states: 3, horizon: 6}
      - {label: Lock, family: lock, d: 4, horizon: 4}
  scorecard: {kind: scorecard, <<: *coarse, tuned_by: search, agents: *scored, mdps: *families}
  chain:
    kind: chain
    agents: RLSVI
    episodes: 3000
    seeds: 1
    mdps: {family: chain, size: [5, 10, 25], d: 3, instance: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
  terms:
    kind: terms
    <<: *coarse
    decades: 3
    agents: OPT-RLSVI
    settings: {OPT-RLSVI: {sigma: [1, 2], alpha_upper: [0.2, 0.4]}}
    mdps:
      - {label: Fit, family: hard, d: 4, horizon: 3, gap: 0.25, epsilon: 0.02}
      - {label: Unseen, family: hard, d: 4, horizon: 4, gap: 0.25, epsilon: 0.01}
  sea:
    kind: deep_sea
    agents: RLSVI
    mdps: {family: deep_sea, size: [3, 5, 9]}
