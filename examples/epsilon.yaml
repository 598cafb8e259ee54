# The published figures `overview` and `epsilon`, on another grid of ε. Edit the two lists.
extends: default.yaml
keep: laws
redraw: [overview, epsilon]
overview: []
experiments:
  laws:
    agents: [OPT-RLSVI, RLSVI, Uniform]
    grid_defaults: {label: Model error, mode: deceptive, gap: {relative: [2, 5, 12]}}
    mdps:
      - &small {epsilon: [3e-9, 3e-8, 3e-7]}
      # From about 1e-5 on, ε shows in a shorter run, and a long one would be slow.
      - &larger {epsilon: [1e-5, 1e-4, 1e-3], episodes: 1e16}
      # Warm-up costs most at the largest gap, and a bonus has worst gaps of its own.
      - {<<: *larger, agents: OPT-RLSVI, gap: 1}
      - {<<: *small, agents: LSVI-UCB, gap: {relative: [0.7, 1.4, 2.8]}}
      - {<<: *larger, agents: LSVI-UCB, gap: {relative: [0.7, 1.4, 2.8]}}
