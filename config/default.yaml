# The study behind figures/ and docs/replication.md. config/README.md explains the keys.
format_version: 1
name: default
seeds: 16
notebooks: [tour, scaling, own_agent]
overview: [laws_T, laws_d, laws_H, laws_epsilon]
publish: [overview, idea, problems, terms, warm_up, epsilon, price, practical, default, scorecard]

# Seeds from 10,000 on, and instances 21 to 49 and 100 to 199, are kept for published runs. Explore on any others.
first_seed: 20_000
grid_defaults: {instance: 22}

agents:
  Greedy: {type: epsilon_greedy, dithering: 0}
  Clipped RLSVI: {type: rlsvi, clip: true}
  Loosely clipped RLSVI: {type: rlsvi, clip: loose}
  Default off: {like: OPT-RLSVI, alpha_upper: 1e6}
  Default only to act: {type: half_default, default_in: acting}
  Default only in targets: {type: half_default, default_in: targets}
  OPT-RLSVI at ridge 1: {type: opt_rlsvi}
  PSRL (pooled): {type: psrl, pooled: true}
  c₂ = 2: {type: opt_rlsvi, theory: true, cutoff_scale: 2}
  Told ε in vain: {type: opt_rlsvi, theory: true, epsilon: 7.32e-7}

# An experiment that names no agents runs OPT-RLSVI, RLSVI and LSVI-UCB.
experiments:
  # AT THE PAPERS' OWN CONSTANTS, by leaps. Agents are told the MDP's ε.
  # The four laws. Each agent meets the gaps that are about the worst for it.
  laws:
    kind: stated
    settings: &papers
      OPT-RLSVI: {theory: true}
      RLSVI: {theory: true}
      LSVI-UCB: {theory: true, epsilon: null}
    leap: 0.1
    episodes: 1e22
    seeds: 8
    checkpoints_per_decade: 4
    grid_defaults: {family: hard, d: 4, horizon: 3, gap: {relative: [1, 2.2, 5, 11]}}
    mdps:
      - {label: Time, episodes: 1e16, agents: &with_control [OPT-RLSVI, RLSVI, LSVI-UCB, Uniform]}
      - {label: Time, episodes: 1e18, agents: *with_control}
      - {label: Time, episodes: 1e20, agents: *with_control}
      - {label: Time, episodes: 1e22, agents: *with_control}
      - {label: Time, episodes: 1e24, agents: *with_control}
      # Large cubes are slow, and for LSVI-UCB, whose worst gap moves with d, slowest.
      - &cubes {label: Features, actions: cube, horizon: 2, leap: 0.3, d: [16, 32, 64], gap: &near_worst {relative: [2.5, 5, 10]}, agents: [OPT-RLSVI, RLSVI]}
      - {<<: *cubes, d: [4, 8], seeds: 64}
      - {<<: *cubes, agents: LSVI-UCB, leap: 0.5, d: [4, 8, 16], gap: {relative: [1, 1.4, 2, 2.8, 4]}}
      - {<<: *cubes, agents: LSVI-UCB, leap: 0.5, d: 32, gap: {relative: [2.8, 4, 5.6]}, seeds: 2}
      - {<<: *cubes, agents: LSVI-UCB, leap: 0.5, d: 64, gap: {relative: [4.5, 6.3, 8.5]}, seeds: 2}
      # These five have one T = HK.
      - {label: Horizon, horizon: 2, episodes: 16e22}
      - {label: Horizon, horizon: 4, episodes: 8e22}
      - {label: Horizon, horizon: 8, episodes: 4e22}
      - {label: Horizon, horizon: 16, episodes: 2e22}
      - {label: Horizon, horizon: 32, episodes: 1e22}
      - {label: Horizon at fixed K, horizon: [2, 4, 8, 16, 32], gap: *near_worst, agents: OPT-RLSVI}
      - &small {label: Model error, mode: deceptive, epsilon: [1e-8, 1e-7, 1e-6], gap: &wide {relative: [2, 5, 12]}, seeds: 16, agents: [OPT-RLSVI, RLSVI, Uniform]}
      - &larger {<<: *small, epsilon: [1e-5, 2e-5, 5e-5, 2e-4, 1e-3, 1e-2], seeds: 8, episodes: 1e16}
      - {<<: *small, agents: LSVI-UCB, gap: {relative: [0.7, 1.4, 2.8]}, seeds: 8}
      - {<<: *larger, agents: LSVI-UCB, gap: {relative: [0.7, 1.4, 2.8]}}
      # Warm-up costs most at the largest gap. At a smaller ε, leaps stop growing there.
      - {<<: *larger, agents: OPT-RLSVI, epsilon: [1e-5, 2e-5, 5e-5, 2e-4, 1e-3], gap: 1}
  # OPT-RLSVI's four laws again, by leaps half as long.
  shorter_leaps:
    kind: stated
    uses: laws
    agents: OPT-RLSVI
    settings: *papers
    leap: 0.05
    episodes: 1e22
    seeds: 8
    checkpoints_per_decade: 4
    grid_defaults: {family: hard, d: 4, horizon: 3, gap: *near_worst}
    mdps:
      - {label: Time, episodes: 1e16}
      - {label: Time, episodes: 1e18}
      - {label: Time, episodes: 1e20}
      - {label: Time, episodes: 1e22}
      - {label: Time, episodes: 1e24}
      - {<<: *cubes, leap: 0.15, agents: OPT-RLSVI}
      - {<<: *cubes, leap: 0.15, agents: OPT-RLSVI, d: [4, 8], seeds: 32}
      - {label: Horizon, horizon: 2, episodes: 16e22}
      - {label: Horizon, horizon: 4, episodes: 8e22}
      - {label: Horizon, horizon: 8, episodes: 4e22}
      - {label: Horizon, horizon: 16, episodes: 2e22}
      - {label: Horizon, horizon: 32, episodes: 1e22}
      - {label: Model error, mode: deceptive, epsilon: [1e-8, 1e-7, 1e-6], gap: *wide}
  # Leaps beside a run of every episode and beside shorter ones, and a cube's local search beside its listed actions.
  shortcuts:
    kind: agreement
    agents: [OPT-RLSVI, LSVI-UCB]
    settings: *papers
    leap: 0.1
    seeds: 8
    checkpoints_per_decade: 4
    mdps:
      - &exact {label: Exact, family: simplex, states: 2, actions: 2, d: 2, horizon: 2, episodes: 3e7, leap: 0, agents: OPT-RLSVI}
      - {<<: *exact, label: Leaps, leap: 0.1, seeds: 32}
      - &listed {label: Listed, family: hard, d: [8, 10, 12], horizon: 2, gap: {relative: 3.5}, episodes: 1e22, leap: 0.3}
      - {<<: *listed, label: Local search, actions: cube, seeds: 32}
      - &short {<<: *listed, label: Short leaps, actions: cube, d: [8, 16], gap: {relative: [2, 2.8]}, leap: 0.1, agents: LSVI-UCB}
      - {<<: *short, label: Long leaps, leap: 0.5}

  # All three terms, on the worst problem for each K. RLSVI is the same agent with no default.
  three_terms:
    kind: terms
    agents: [OPT-RLSVI, RLSVI]
    settings: *papers
    leap: 0.1
    seeds: 8
    checkpoints_per_decade: 1
    grid_defaults: {label: Hard, family: hard, d: 4, horizon: 3, mode: deceptive, epsilon: 3e-9, gap: *near_worst}
    mdps:
      - {episodes: 1e5}
      - {episodes: 1e6}
      - {episodes: 1e7}
      - {episodes: 1e8}
      - {episodes: 1e9}
      - {episodes: 1e10}
      - {episodes: 1e11}
      - {episodes: 1e12}
      - {episodes: 1e14}
      - {episodes: 1e16}
      - {episodes: 1e18}
      - {episodes: 1e20}
      - {episodes: 1e22}
      - {episodes: 1e24}
      # Warm-up costs most at the largest gap. Later, leaps stop growing there.
      - {episodes: 1e8, gap: 1, agents: OPT-RLSVI}
      - {episodes: 1e9, gap: 1, agents: OPT-RLSVI}
      - {episodes: 1e10, gap: 1, agents: OPT-RLSVI}
      - {episodes: 1e11, gap: 1, agents: OPT-RLSVI}
      - {episodes: 1e12, gap: 1, agents: OPT-RLSVI}
  # Warm-up alone. Each K is about five times its length.
  start:
    kind: late_start
    agents: OPT-RLSVI
    settings: *papers
    leap: 0.1
    seeds: 8
    grid_defaults: {family: cliff, d: 4, horizon: 4}
    mdps:
      - {label: Cliff along d, d: 4, episodes: 6e10}
      - {label: Cliff along d, d: 8, episodes: 1.5e12}
      - {label: Cliff along d, d: 16, episodes: 2.5e13}
      - {label: Cliff along d, d: 32, episodes: 4e14}
      - {label: Cliff along H, horizon: 4, episodes: 6e10}
      - {label: Cliff along H, horizon: 8, episodes: 1e12}
      - {label: Cliff along H, horizon: 16, episodes: 1.6e13}
      - {label: Cliff along H, horizon: 32, episodes: 2.5e14}
      - {label: Hard, family: hard, gap: 1, d: 3, horizon: 2, episodes: 5e8}
      - {label: Hard, family: hard, gap: 1, d: 4, horizon: 4, episodes: 2e10}
      - {label: Hard, family: hard, gap: 1, d: 8, horizon: 8, episodes: 5e12}
  # The simplified term in ε, along ε = 0.006/(d^1.5·H^2.5). The corrected form is constant there.
  error_term:
    kind: simplified
    agents: OPT-RLSVI
    settings: *papers
    leap: 0.1
    episodes: 1e19
    seeds: 8
    checkpoints_per_decade: 4
    grid_defaults: {family: cliff, d: 4, horizon: 4}
    mdps:
      - {label: Cliff along d, d: 8, mode: deceptive, epsilon: 8.29e-6, episodes: 1e16}
      - {label: Cliff along d, d: 16, mode: deceptive, epsilon: 2.93e-6, episodes: 1e17}
      - {label: Cliff along d, d: 32, mode: deceptive, epsilon: 1.04e-6, episodes: 1e18}
      - {label: Cliff along H, horizon: 4, mode: deceptive, epsilon: 2.34e-5, episodes: 1e15}
      - {label: Cliff along H, horizon: 8, mode: deceptive, epsilon: 4.14e-6, episodes: 1e16}
      - {label: Cliff along H, horizon: 16, mode: deceptive, epsilon: 7.32e-7, episodes: 3e17}
      - {label: Cliff along H, horizon: 32, mode: deceptive, epsilon: 1.29e-7, episodes: 1e19}
      # Here ε is so small that the term's linear part decides.
      - &linear {label: Hard along H, family: hard, horizon: [2, 4, 8, 16], mode: deceptive, epsilon: 1e-8, gap: *wide, episodes: 1e22}
      - {<<: *linear, label: Hard along d, horizon: 2, d: [4, 6, 9]}
      - {label: Errors, horizon: 16, mode: adversarial, epsilon: 7.32e-7, episodes: 3e17, agents: [OPT-RLSVI, c₂ = 2]}
      - {label: No errors, horizon: 16, episodes: 3e17, agents: Told ε in vain}
  lemmas:
    kind: proof
    agents: OPT-RLSVI
    settings: *papers
    leap: 0.03
    episodes: 1e20
    mdps: {label: Hard, family: hard, d: 6, horizon: 5, gap: {relative: 5}}

  # AT PRACTICAL CONSTANTS, with every episode played. α_U is 0.6.
  # The scales are not tuned, and are so large that seeds seldom lock in. A small ridge keeps the prior out of the way.
  growth:
    kind: scaling
    settings: &large
      OPT-RLSVI: {sigma: 1.5, ridge: 0.01}
      RLSVI: {sigma: 1.5, ridge: 0.01}
      LSVI-UCB: {beta: 4, ridge: 0.01}
    episodes: 300_000
    decades: 2
    grid_defaults: {family: hard, d: 4, horizon: 3}
    mdps:
      - {gap: {from: 1, to: 0.0078125, times: 0.5}}
      - {gap: [1, 0.25, 0.0625], seeds: 8, agents: Uniform}
  # The law in σ, d, H and K.
  law:
    kind: law
    agents: OPT-RLSVI
    settings: &unit
      OPT-RLSVI: {sigma: 1, ridge: 0.01}
      RLSVI: {sigma: 1, ridge: 0.01}
      LSVI-UCB: {beta: 4, ridge: 0.01}
    episodes: 100_000
    grid_defaults: {family: hard, actions: cube, label: Along d, d: 4, horizon: 3}
    mdps:
      - {d: 4, gap: {from: 0.25, to: 0.0078125, times: 0.5}, multiples: [1, 2], seeds: 32}
      - {d: 8, gap: {from: 0.5, to: 0.03125, times: 0.5}, multiples: [1, 2]}
      - {d: 16, gap: {from: 1, to: 0.0625, times: 0.5}}
      - {label: Along H, actions: 4, horizon: [4, 8, 16, 32], gap: [1, 0.5, 0.25, 0.125, 0.0625], multiples: 5}
  # The same with too little noise.
  small_growth:
    kind: sweep
    against: episode
    agents: OPT-RLSVI
    settings: *unit
    multiples: [0.35, 1]
    episodes: 100_000
    seeds: 96
    checkpoints_per_decade: 4
    mdps: {family: hard, d: 4, horizon: 3, gap: [1, 0.4, 0.16, 0.064, 0.025]}
  # Here no agent is told ε. A gap far below ε is never the worst.
  deceptive:
    kind: misspecification
    agents: OPT-RLSVI
    settings: *large
    episodes: 600_000
    grid_defaults: {family: hard, d: 5, horizon: 3, mode: deceptive}
    mdps:
      - {epsilon: [0, 0.02], gap: {from: 0.5, to: 0.015625, times: 0.5}}
      - {epsilon: 0.04, gap: {from: 0.5, to: 0.03125, times: 0.5}}
      - {epsilon: [0.08, 0.16], gap: {from: 1, to: 0.0625, times: 0.5}}

  # WHY A DEFAULT, with every episode played.
  # The lane catches RLSVI. Each agent tries 21 pairs of a scale and a ridge at each H, against the worst script.
  lane_tuning:
    kind: tuning
    per: horizon
    crossed: true
    confirm: 4
    reduce: {script: worst}
    agents: &rivals [OPT-RLSVI, RLSVI, Clipped RLSVI, Loosely clipped RLSVI]
    settings: &contest
      OPT-RLSVI: &usual {sigma: [0.1, 0.2, 0.35, 0.6, 1, 2, 4], ridge: [1e-4, 0.01, 1]}
      RLSVI: *usual
      Clipped RLSVI: *usual
      Loosely clipped RLSVI: *usual
    episodes: 4000
    seeds: 8
    mdps: &lanes {family: lane, horizon: [8, 16, 32], script: [2, 32, 2048]}
  lane:
    kind: sweep
    tuned_by: lane_tuning
    against: horizon
    reduce: {script: worst}
    agents: &with_ablation [OPT-RLSVI, RLSVI, Clipped RLSVI, Loosely clipped RLSVI, Default off]
    episodes: 4000
    seeds: 96
    mdps: *lanes
  # The ceiling catches tight clipping. The same contest, against the worse way to assign the better action.
  ceiling_tuning:
    kind: tuning
    per: d
    crossed: true
    confirm: 4
    reduce: {scattered_is_better: worst}
    agents: *rivals
    settings: *contest
    episodes: 2000
    seeds: 8
    mdps: &ceilings {family: ceiling, d: [3, 9, 33], horizon: 6, scattered_is_better: [true, false]}
  ceiling:
    kind: sweep
    tuned_by: ceiling_tuning
    against: d
    reduce: {scattered_is_better: worst}
    agents: *with_ablation
    episodes: 2000
    seeds: 96
    mdps: *ceilings
  # What the lane needs, and which of the default's jobs counts, with nothing tuned. The cliff shows its price.
  needs:
    kind: compare
    agents: [OPT-RLSVI, RLSVI, Clipped RLSVI]
    settings:
      <<: *unit
      Clipped RLSVI: &plain {sigma: 1, ridge: 0.01}
      Loosely clipped RLSVI: *plain
      Default only to act: *plain
      Default only in targets: *plain
      OPT-RLSVI at ridge 1: {sigma: 1}
    episodes: 4000
    seeds: 48
    mdps:
      - label: Lane
        family: lane
        horizon: 16
        script: 2
        agents: [OPT-RLSVI, RLSVI, Clipped RLSVI, Loosely clipped RLSVI, Default only to act, Default only in targets, OPT-RLSVI at ridge 1]
      - {label: No script, family: lane, horizon: 16, script: 0}
      - {label: Cliff, family: cliff, d: 8, horizon: 16, reward_noise: 0.5}
  # Whether errors grow from stage to stage, and what they then cost.
  compounding:
    kind: sweep
    measure: [q_error, regret]
    against: horizon
    agents: [OPT-RLSVI, RLSVI]
    reduce: {seed: median}
    settings: *unit
    episodes: 2000
    seeds: 32
    mdps:
      - {label: Skew, family: skew, horizon: [4, 16, 64]}
      - {label: Lane, family: lane, horizon: [4, 16, 64], script: 2}
  random_mdps:
    kind: blow_ups
    agents: [OPT-RLSVI, RLSVI]
    settings:
      OPT-RLSVI: &every_ridge {sigma: 1, ridge: [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1]}
      RLSVI: *every_ridge
    episodes: 2000
    seeds: 8
    mdps: {label: Random, family: simplex, states: 12, actions: 4, d: 8, horizon: 32, instance: {from: 100, to: 123, by: 1}}

  # The scorecard. `optrlsvi score` runs these two for a user's agent. Greedy play is the control.
  scorecard_tuning:
    kind: tuning
    search: 20
    max_cost: 4
    confirm: 4
    per: family
    reduce: &traps {script: worst, scattered_is_better: worst}
    agents: &everyone
      - OPT-RLSVI
      - RLSVI
      - Clipped RLSVI
      - LSVI-UCB
      - LSVI-PHE
      - LMC-LSVI
      - Tabular RLSVI
      - UCBVI
      - PSRL
      - ε-greedy
      - Greedy
      - LSVI-UCB++
      - UC-MatrixRL
    episodes: 2000
    seeds: 8
    grid_defaults: &noisy {reward_noise: 0.5}
    mdps: &families
      - {label: Hard, family: hard, d: 4, horizon: 4, gap: 0.25}
      - {label: Smooth, family: smooth, d: 3, horizon: 3, states: 8}
      - {label: RiverSwim, family: riverswim, states: 5, horizon: 10}
      - {label: Deep sea, family: deep_sea, size: 8}
      - {label: Chain, family: chain, size: 8, d: 6}
      - {label: Lock, family: lock, d: 4, horizon: 12}
      - {label: Misleading, family: misleading, d: 2, error: 0.3, length: 0.6, decoy: true}
      - {label: Lane, family: lane, horizon: 12, script: [2, 64]}
      - {label: Ceiling, family: ceiling, d: 12, horizon: 6, scattered_is_better: [true, false]}
      # Only these two are the same at every stage.
      - {label: RiverSwim, family: riverswim, states: 5, horizon: 10, agents: PSRL (pooled)}
      - {label: Chain, family: chain, size: 8, d: 6, agents: PSRL (pooled)}
  scorecard:
    kind: scorecard
    tuned_by: scorecard_tuning
    reduce: *traps
    agents: *everyone
    episodes: 2000
    seeds: 32
    grid_defaults: *noisy
    mdps: *families
