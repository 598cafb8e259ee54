# The default study on wider grids, with more seeds and further questions, for a workstation or a cluster.
extends: default.yaml
name: full
seeds: 64
publish: null

agents:
  Default alone: {type: opt_rlsvi, sigma: 0}
  Decaying ε-greedy: {type: epsilon_greedy, dithering: 1, decaying: true}
  OPT-RLSVI by α_U: {type: opt_rlsvi}
  RLSVI at ridge 1: {type: rlsvi}
  RLSVI, huge ridge: {type: rlsvi}
  Clipped, huge ridge: {type: rlsvi, clip: true}
  LSVI-UCB, stage cap: {type: lsvi_ucb, stage_cap: true}
  LSVI-UCB, no cap: {type: lsvi_ucb, capped: false}
  OPT-RLSVI (formula): {type: opt_rlsvi, theory: true, noise_scale: 0.004, cutoff_scale: 0.0002}
  RLSVI (formula): {type: rlsvi, theory: true, noise_scale: 0.004}
  LSVI-UCB (formula): {type: lsvi_ucb, theory: true, noise_scale: 0.08}
  OPT-RLSVI (paper constants): {type: opt_rlsvi, theory: true}
  RLSVI (published settings): {type: rlsvi, sigma: 0.1, ridge: 0.01}
  # Telling ε adds 4c·εH√(dk)·√H to σ, where c = noise_scale·epsilon_scale. The paper has c = 1.
  Not told ε: {like: OPT-RLSVI (formula), epsilon_scale: 0}
  "Not told ε, larger σ": {like: Not told ε, noise_scale: 0.1}
  Told ε, c = 0.05: {like: Not told ε, epsilon_scale: 12.5}
  Told ε, c = 1: {like: Not told ε, epsilon_scale: 250}

experiments:
  laws: {leap: 0.03, seeds: 32}
  shorter_leaps: {leap: 0.01}
  growth:
    episodes: 1e7
    decades: 3
    mdps:
      - {gap: {from: 0.5, to: 0.0009765625, times: 0.5}, seeds: 128}
      - {gap: {from: 1, to: 0.00390625, times: 0.5}, agents: Decaying ε-greedy}
      - {gap: [1, 0.25, 0.0625], seeds: 8, agents: [ε-greedy, Greedy, Uniform]}
  law:
    agents: [OPT-RLSVI, RLSVI, LSVI-UCB]
    seeds: 32
    episodes: 3e6
    mdps:
      - {d: 4, gap: {from: 0.0625, to: 0.001953125, times: 0.5}, multiples: [1, 2], seeds: 128}
      - {d: 8, gap: {from: 0.125, to: 0.00390625, times: 0.5}, multiples: [1, 2], seeds: 64}
      - {d: 16, gap: {from: 0.125, to: 0.0078125, times: 0.5}, multiples: [1, 2]}
      - {d: 32, gap: {from: 0.25, to: 0.015625, times: 0.5}, multiples: [1, 2]}
      - {d: 64, gap: {from: 0.5, to: 0.03125, times: 0.5}, multiples: [1, 2]}
      - {d: 128, gap: [1, 0.5, 0.25, 0.125]}
      - {label: Along H, horizon: [4, 8, 16, 32, 64, 128], gap: [0.5, 0.25, 0.125, 0.0625], multiples: 14, episodes: 800_000}
      - {label: Along H, horizon: [4, 8, 16, 32, 64, 128], gap: [1, 0.5, 0.25, 0.125], multiples: 20, episodes: 800_000}
      - label: Formula
        agents: &formulas [OPT-RLSVI (formula), RLSVI (formula), LSVI-UCB (formula)]
        d: 6
        horizon: 8
        gap: [0.5, 0.25, 0.125, 0.0625]
        episodes: 200_000
      - {label: Formula, agents: *formulas, d: 10, horizon: 4, gap: [0.5, 0.25, 0.125, 0.0625], episodes: 200_000}
      - {label: Formula, agents: *formulas, d: 5, horizon: 12, gap: [0.5, 0.25, 0.125, 0.0625], episodes: 200_000}

  deceptive:
    agents: [OPT-RLSVI, RLSVI, LSVI-UCB]
    episodes: 6e6
    seeds: 32
    mdps: {epsilon: [0, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16], gap: {from: 1, to: 0.001953125, times: 0.5}}

  lane_tuning:
    agents: &on_the_lane [OPT-RLSVI, RLSVI, Clipped RLSVI, Loosely clipped RLSVI, LSVI-UCB, "RLSVI, huge ridge"]
    settings: &further_rivals
      LSVI-UCB: &optimistic {beta: [0.3, 0.6, 1, 1.8, 3, 6, 12], ridge: [1e-4, 0.01, 1]}
      LSVI-UCB, stage cap: *optimistic
      RLSVI, huge ridge: &huge {sigma: [0.1, 0.2, 0.35, 0.6, 1, 2, 4], ridge: [1e4, 1e5, 1e6]}
      Clipped, huge ridge: *huge
    seeds: 32
    mdps: &lanes {family: lane, horizon: [4, 8, 16, 32, 64], script: {from: 1, to: 2048, times: 2}}
  lane: {agents: *on_the_lane, seeds: 256, mdps: *lanes}
  ceiling_tuning:
    agents: &on_the_ceiling [OPT-RLSVI, RLSVI, Clipped RLSVI, Loosely clipped RLSVI, LSVI-UCB, "LSVI-UCB, stage cap", "Clipped, huge ridge"]
    settings: *further_rivals
    seeds: 32
    mdps: &ceilings {family: ceiling, d: [3, 5, 9, 17, 33, 65], horizon: 6, scattered_is_better: [true, false]}
  ceiling: {agents: *on_the_ceiling, seeds: 256, mdps: *ceilings}

  scorecard_tuning: {search: 60, max_cost: 16, confirm: 8, episodes: 50_000, seeds: 32}
  scorecard: {episodes: 50_000, seeds: 128}

  # FURTHER QUESTIONS, which no finding of the default study needs.
  # The law in d and the price of randomising, on larger cubes.
  large_cubes:
    kind: stated
    agents: [OPT-RLSVI, LSVI-UCB]
    settings:
      OPT-RLSVI: {theory: true}
      LSVI-UCB: {theory: true}
    leap: 0.3
    episodes: 1e24
    seeds: 8
    mdps: {label: Features, family: hard, actions: cube, horizon: 3, d: [16, 32, 64, 128], gap: {relative: {from: 2, to: 16, times: 1.4}}}

  # The sweeps of `law` at a small scale, where seeds lock in.
  small_scale:
    kind: law
    settings:
      OPT-RLSVI: {sigma: 1, ridge: 0.01}
      RLSVI: {sigma: 1, ridge: 0.01}
      LSVI-UCB: {beta: 4, ridge: 0.01}
      OPT-RLSVI at ridge 1: {sigma: 1}
    episodes: 100_000
    grid_defaults: {family: hard, d: 4, horizon: 3, gap: {from: 1, to: 0.0078125, times: 0.5}}
    mdps:
      - {label: Along d, actions: cube, d: [4, 8, 16], multiples: 0.27}
      - {label: Along H, horizon: [4, 8], seeds: 8, agents: &four_agents [OPT-RLSVI, RLSVI, LSVI-UCB, OPT-RLSVI at ridge 1]}
      - {label: Along H, horizon: [16, 32], gap: {from: 1, to: 0.03125, times: 0.5}, seeds: 8, agents: *four_agents}
  # Whether the best scale grows with K. It is a multiple of σ = 1, or of β = 4.
  best_scale:
    kind: sweep
    against: episode
    reduce: {multiple: best_at}
    settings: &unit
      OPT-RLSVI: {sigma: 1, ridge: 0.01}
      RLSVI: {sigma: 1, ridge: 0.01}
      LSVI-UCB: {beta: 4, ridge: 0.01}
    multiples: [0.18, 0.25, 0.35, 0.5, 0.7, 1, 1.4, 2]
    episodes: 3e6
    decades: 3
    seeds: 512
    checkpoints_per_decade: 4
    mdps: {family: hard, d: 4, horizon: 3, gap: [1, 0.4, 0.16, 0.064, 0.025]}

  # A second family: random low-rank MDPs with few actions.
  simplex_growth:
    kind: scaling
    settings: *unit
    episodes: 3e6
    decades: 2
    seeds: 8
    grid_defaults: &simplex
      {family: simplex, states: 12, actions: 4, d: 4, horizon: 2, reward_noise: bernoulli, instance: [21, 22, 23, 24]}
    mdps: {gap: {from: 1, to: 0.0078125, times: 0.5}}
  simplex_law:
    kind: law
    settings: *unit
    episodes: 200_000
    seeds: 32
    grid_defaults: *simplex
    mdps:
      - {label: Along d, d: [4, 6, 10, 16], gap: {from: 1, to: 0.03125, times: 0.5}}
      - {label: Along H, horizon: [2, 4, 8, 16], gap: {from: 0.5, to: 0.03125, times: 0.5}}
  simplex_errors:
    kind: misspecification
    settings: *unit
    episodes: 50_000
    seeds: 8
    grid_defaults: *simplex
    mdps:
      mode: [random, deceptive]
      epsilon: [0, 0.0125, 0.025, 0.05, 0.1]
      gap: [1, 0.3, 0.1]

  # Warm-up at practical constants. Each run goes on well past it.
  warm_up:
    kind: sweep
    measure: [warm_up_steps, warm_up_regret]
    against: [alpha_upper, d, horizon]
    agents: OPT-RLSVI
    settings:
      OPT-RLSVI: {sigma: 1, alpha_upper: 0.1}
      OPT-RLSVI by α_U: {sigma: 1, alpha_upper: {from: 0.025, to: 0.2, times: 2}}
    episodes: 80_000
    seeds: 8
    checkpoints_per_decade: 20
    grid_defaults: {d: 4, horizon: 4, gap: 1, actions: cube}
    mdps:
      - {label: Along α_U, family: hard, agents: OPT-RLSVI by α_U, episodes: 200_000}
      - {label: Along α_U, family: cliff, agents: OPT-RLSVI by α_U, episodes: 200_000}
      - {label: Along d, family: hard, d: [4, 8, 16, 32]}
      - {label: Along d, family: cliff, d: [4, 8, 16, 32]}
      - {label: Along H, family: hard, horizon: [4, 8, 16, 32]}
      - {label: Along H, family: cliff, horizon: [4, 8, 16, 32]}
      - {label: Along H, family: lock, actions: 4, horizon: [4, 8, 16, 32]}
  # The paper's own constants, with every episode played.
  theorem:
    kind: warm_up
    agents: OPT-RLSVI (paper constants)
    episodes: 6e8
    seeds: 8
    mdps: {label: d = H = 2, family: simplex, states: 2, actions: 2, d: 2, horizon: 2}

  # The gap that errors of each size hide at the greatest cost.
  hidden_gap:
    kind: sweep
    measure: late_regret
    against: epsilon
    reduce: {gap: worst_at}
    agents: OPT-RLSVI
    settings: &large
      OPT-RLSVI: {sigma: 1.5, ridge: 0.01}
      RLSVI: {sigma: 1.5, ridge: 0.01}
      LSVI-UCB: {beta: 4, ridge: 0.01}
    episodes: 600_000
    grid_defaults: {family: hard, d: 5, horizon: 3, mode: deceptive}
    mdps: {epsilon: [0.01, 0.02, 0.04, 0.08, 0.16], gap: {from: 1, to: 0.0078125, times: 0.5}}
  floor:
    kind: floor
    settings: *large
    grid_defaults: {family: hard, d: 5, horizon: 3, mode: deceptive}
    against: [d, horizon, epsilon]
    episodes: 2e6
    seeds: 32
    mdps:
      - {label: "Deceptive, by d", d: [5, 6, 7, 8], epsilon: 0.032, gap: [0.18, 0.128, 0.09, 0.064, 0.045, 0.032]}
      - {label: "Deceptive, by H", horizon: [2, 3, 4, 6], epsilon: 0.016, gap: [0.09, 0.064, 0.045, 0.032, 0.022, 0.016]}
      - {label: With and without features, epsilon: [0, 0.08], gap: [0.25, 0.125, 0.0625, 0.03125], agents: [OPT-RLSVI, PSRL]}
      - label: Random errors
        mode: random
        d: 4
        epsilon: [0, 0.032, 0.128]
        gap: [0.25, 0.0625]
        draw: {from: 1, to: 32, by: 1}
        episodes: 1e6
  told:
    kind: floor
    against: error
    agents: [Not told ε, "Not told ε, larger σ", "Told ε, c = 0.05", "Told ε, c = 1"]
    episodes: 3e6
    seeds: 8
    grid_defaults: {label: Short lessons, family: misleading, d: 2}
    mdps:
      - {error: 0.015, length: 0.03}
      - {error: 0.03, length: 0.06}
      - {error: 0.06, length: 0.12}

  # Every ridge, each at the scale that is best on these very seeds. The lock shows what a huge ridge costs.
  rescue:
    kind: sweep
    against: ridge
    crossed: true
    reduce: {script: worst, scattered_is_better: worst, multiple: best}
    agents: [OPT-RLSVI, RLSVI, Clipped RLSVI, LSVI-UCB, "LSVI-UCB, no cap"]
    settings:
      OPT-RLSVI: &every_ridge {sigma: [1], ridge: {from: 1e-6, to: 1e6, times: 100}}
      RLSVI: *every_ridge
      Clipped RLSVI: *every_ridge
      LSVI-UCB: &every_ridge_ucb {beta: [2], ridge: {from: 1e-6, to: 1e6, times: 100}}
      LSVI-UCB, no cap: *every_ridge_ucb
    multiples: [0.1, 0.3, 1, 3, 10]
    episodes: 4000
    seeds: 8
    mdps:
      - {label: Lane, family: lane, horizon: 16, script: [2, 32, 2048]}
      - {label: Ceiling, family: ceiling, d: 17, horizon: 6, scattered_is_better: [true, false], episodes: 2000}
      - {label: Lock, family: lock, d: 4, horizon: 12}
  # The default is turned from strong to off, at one σ.
  cutoff:
    kind: sweep
    against: alpha_upper
    reduce: {script: worst, scattered_is_better: worst}
    agents: [OPT-RLSVI, OPT-RLSVI at ridge 1]
    settings:
      OPT-RLSVI: {sigma: 1, ridge: 0.01, alpha_upper: &cutoffs [0.05, 0.1, 0.2, 0.6, 2, 6, 30]}
      OPT-RLSVI at ridge 1: {sigma: 1, alpha_upper: *cutoffs}
    episodes: 4000
    seeds: 32
    mdps:
      - {label: Lane, family: lane, horizon: 16, script: [2, 32, 2048]}
      - {label: Ceiling, family: ceiling, d: 17, horizon: 6, scattered_is_better: [true, false], episodes: 2000}
      - {label: Cliff, family: cliff, d: 8, horizon: 16, reward_noise: 0.5}

  # How much noise an adversary forces on a bandit, after Hamidi and Bayati (2020), who show the same for Thompson sampling.
  # Each run goes on for at least 2,000 episodes after the adversary's 72(d − 1).
  stopping:
    kind: safe_scale
    settings:
      OPT-RLSVI: {sigma: {from: 0.04, to: 1.1, times: 1.6}, ridge: 0.01}
      RLSVI: {sigma: {from: 0.08, to: 2.2, times: 1.6}, ridge: 0.01}
      LSVI-UCB: {beta: {from: 0.25, to: 7, times: 1.6}, ridge: 0.01}
    seeds: 256
    checkpoints_per_decade: 20
    grid_defaults: {family: stopping, adaptive: [true, false]}
    mdps:
      - {d: 8, episodes: 2504}
      - {d: 16, episodes: 3080}
      - {d: 32, episodes: 4232}
      - {d: 64, episodes: 6536}
      - {d: 128, episodes: 11_144}
      - {d: 256, episodes: 20_360}
  lock_in:
    kind: lock_in
    settings:
      OPT-RLSVI: {sigma: &sigmas [0.12, 0.18, 0.27, 0.4, 0.6, 0.9, 1.35, 2], ridge: 0.01}
      RLSVI: {sigma: *sigmas, ridge: 0.01}
      LSVI-UCB: {beta: [0.5, 0.75, 1.1, 1.7, 2.5, 3.8, 5.7, 8.5], ridge: 0.01}
      RLSVI at ridge 1: {sigma: *sigmas}
    episodes: 100_000
    seeds: 1000
    grid_defaults: {family: hard, actions: cube, d: 4, horizon: 3, gap: 1}
    mdps:
      - {d: [4, 8, 16]}
      - {d: [32, 64], seeds: 200}
      - {horizon: [6, 12, 24, 48]}
      - {horizon: [3, 6, 12], agents: RLSVI at ridge 1}

  # A check against numbers published for RLSVI. The draw of features decides most of a run.
  chain:
    kind: chain
    agents: RLSVI (published settings)
    episodes: 3000
    seeds: 1
    checkpoints_per_decade: 50
    mdps: {family: chain, size: [25, 50, 100], instance: {from: 1000, to: 1199, by: 1}}

  # The smallest safe scale against a script that is fixed in advance. Each run goes on for 10,000 episodes after it.
  ties:
    kind: safe_scale
    settings:
      OPT-RLSVI: {sigma: &small [0.05, 0.075, 0.11, 0.17, 0.25, 0.38, 0.57, 0.85]}
      RLSVI: {sigma: *small}
      LSVI-UCB: {beta: [0.2, 0.3, 0.45, 0.67, 1, 1.5, 2.2, 3.4]}
    grid_defaults: {family: ties}
    seeds: 256
    mdps:
      - {d: 7, episodes: 10_720}
      - {d: 15, episodes: 11_680}
      - {d: 31, episodes: 13_600}
      - {d: 63, episodes: 17_440}
      - {d: 127, episodes: 25_120}

  # Deep exploration. Each size has its own tuning.
  lock_tuning:
    kind: tuning
    search: 40
    per: horizon
    agents: &explorers [OPT-RLSVI, RLSVI, Default alone, LSVI-UCB, ε-greedy]
    episodes: 30_000
    seeds: 32
    mdps: &locks {family: lock, d: 4, horizon: [4, 8, 16, 32, 64, 128]}
  lock:
    kind: depth
    tuned_by: lock_tuning
    agents: *explorers
    episodes: 1e6
    mdps: *locks

  # Regret at the best scale for each size.
  best_tuning:
    kind: tuning
    per: [d, horizon]
    settings:
      OPT-RLSVI: {sigma: &near_best [0.27, 0.4, 0.6, 0.9, 1.35, 2, 3, 4.5], ridge: 0.01}
      RLSVI: {sigma: *near_best, ridge: 0.01}
      LSVI-UCB: {beta: [1.1, 1.7, 2.5, 3.8, 5.7, 8.5, 13, 19], ridge: 0.01}
    confirm: 1
    episodes: 300_000
    seeds: 128
    grid_defaults: {family: hard, actions: cube, d: 4, horizon: 3}
    mdps:
      - {d: [4, 8], gap: [1, 0.25, 0.0625]}
      - {d: [16, 32], gap: [1, 0.5, 0.25], seeds: 32}
      - {horizon: [6, 12, 24], gap: [1, 0.25, 0.0625]}
  best:
    kind: scaling
    tuned_by: best_tuning
    episodes: 300_000
    seeds: 128
    grid_defaults: {family: hard, actions: cube, d: 4, horizon: 3, gap: {from: 1, to: 0.00390625, times: 0.5}}
    mdps:
      - {d: [4, 8]}
      - {d: [16, 32], gap: {from: 1, to: 0.03125, times: 0.5}, seeds: 32}
      - {horizon: [6, 12, 24]}

  # Regret follows d, and not S. One setting serves every S.
  states_tuning:
    kind: tuning
    search: 16
    agents: [OPT-RLSVI, UCBVI]
    episodes: 2000
    mdps: {family: smooth, d: 3, horizon: 3, states: 30}
  states:
    kind: states
    tuned_by: states_tuning
    agents: OPT-RLSVI
    episodes: 2000
    grid_defaults: {family: smooth, d: 3, horizon: 3}
    mdps:
      - {states: [10, 30, 100, 300, 1000]}
      - {states: null, seeds: 8}
      - {states: [10, 30, 100], agents: UCBVI}

  # The default value and clipping on problems that need depth. At α_U = 1000 the default never applies.
  default_map:
    kind: settings_map
    crossed: true
    agents: OPT-RLSVI
    settings:
      OPT-RLSVI: {sigma: [0, 0.03, 0.1, 0.3, 1, 3], alpha_upper: [1000, 0.7], ridge: [1, 0.01]}
    episodes: 30_000
    mdps:
      - {label: Lock, family: lock, d: 4, horizon: 16}
      - {label: RiverSwim, family: riverswim, horizon: 18}
  clipping:
    kind: settings_map
    agents: [RLSVI, Clipped RLSVI]
    settings:
      RLSVI: {sigma: [0.3, 1, 3, 10, 30]}
      Clipped RLSVI: {sigma: [0.3, 1, 3, 10, 30]}
    episodes: 30_000
    mdps:
      - {label: Lock, family: lock, d: 4, horizon: 16}
      - {label: RiverSwim, family: riverswim, horizon: 18}
  tails:
    kind: tails
    settings:
      OPT-RLSVI: {sigma: 1.5, ridge: 0.01}
      RLSVI: {sigma: 1.5, ridge: 0.01}
      LSVI-UCB: {beta: 4, ridge: 0.01}
    multiples: [0.25, 0.5, 1]
    episodes: 50_000
    seeds: 2048
    mdps: {label: Hard, family: hard, d: 4, horizon: 4, gap: 0.5}
