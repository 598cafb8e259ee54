# A first result in two minutes: the four laws at the papers' own constants, on short ranges.
format_version: 1
name: quick
seeds: 8
leap: 0.3
episodes: 1e20
overview: [laws_T, cubes_d, laws_H, laws_epsilon]

# Each agent meets the gaps that are about the worst for it.
grid_defaults: {family: hard, d: 4, horizon: 3, gap: {relative: [1, 2.2, 5, 11]}}

experiments:
  laws:
    kind: stated
    settings: &papers
      OPT-RLSVI: {theory: true}
      RLSVI: {theory: true}
      LSVI-UCB: {theory: true, epsilon: null}
    checkpoints_per_decade: 4
    mdps:
      - {label: Time, episodes: 1e16, agents: &with_control [OPT-RLSVI, RLSVI, LSVI-UCB, Uniform]}
      - {label: Time, episodes: 1e20, agents: *with_control}
      # These have one T = HK.
      - {label: Horizon, horizon: 4, episodes: 4e20}
      - {label: Horizon, horizon: 8, episodes: 2e20}
      - {label: Horizon, horizon: 16, episodes: 1e20}
      - &errors {label: Model error, mode: deceptive, epsilon: [1e-7, 1e-6], gap: {relative: [1.5, 5, 15]}, agents: [OPT-RLSVI, RLSVI], seeds: 16}
      - {<<: *errors, gap: {relative: [0.7, 1.4, 2.8]}, agents: LSVI-UCB, seeds: 8}
  # The law in d needs whole cubes. As an experiment of its own, it runs beside the others.
  cubes:
    kind: stated
    settings: *papers
    checkpoints_per_decade: 4
    grid_defaults: {label: Features, actions: cube, horizon: 2}
    mdps:
      - {d: [8, 16, 32], gap: {relative: [2.5, 5, 10]}, agents: [OPT-RLSVI, RLSVI]}
      - {d: [8, 16], gap: {relative: [1.4, 2.8, 5.6]}, agents: LSVI-UCB}
