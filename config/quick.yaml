# A first result in a few minutes: the four laws, on short ranges.
format_version: 1
name: quick
seeds: 8
overview: [growth_T, law_d, law_H, deceptive_epsilon]

experiments:
  growth:
    kind: scaling
    agents: &three [OPT-RLSVI, RLSVI, LSVI-UCB]
    settings: &ample
      OPT-RLSVI: {sigma: 1.5, ridge: 0.01}
      RLSVI: {sigma: 1.5, ridge: 0.01}
      LSVI-UCB: {beta: 4, ridge: 0.01}
    episodes: 200_000
    decades: 2
    mdps:
      - &growth {<<: &cube {family: hard, actions: cube}, d: 4, horizon: 3, gap: [1, 0.5, 0.25, 0.125, 0.0625, 0.03125, 0.015625, 0.0078125], seeds: 16}
      - {<<: *growth, gap: [1, 0.25, 0.0625], seeds: 8, agents: [ε-greedy]}
  law:
    kind: law
    agents: *three
    settings:
      OPT-RLSVI: {sigma: 1, ridge: 0.01}
      RLSVI: {sigma: 1, ridge: 0.01}
      LSVI-UCB: {beta: 4, ridge: 0.01}
    mdps:
      - &along_d {<<: *cube, label: Along d, horizon: 3, episodes: 60_000, d: 4, gap: [0.125, 0.0625, 0.03125, 0.015625, 0.0078125], seeds: 32}
      - {<<: *along_d, d: 6, gap: [0.25, 0.125, 0.0625, 0.03125, 0.015625], seeds: 16}
      - {<<: *along_d, d: 10, gap: [0.5, 0.25, 0.125, 0.0625, 0.03125], seeds: 16}
      - {<<: *along_d, d: 18, gap: [1, 0.5, 0.25, 0.125, 0.0625], seeds: 8}
      - &along_H {<<: *cube, label: Along H, d: 4, horizon: [4, 8, 16], episodes: 60_000, multiples: 4, gap: [1, 0.5, 0.25, 0.125, 0.0625]}
  deceptive:
    kind: misspecification
    agents: *three
    settings: *ample
    episodes: 150_000
    seeds: 16
    mdps: {family: hard, d: 5, horizon: 3, mode: deceptive, epsilon: [0, 0.02, 0.04, 0.08, 0.16], gap: [0.5, 0.25, 0.125, 0.0625, 0.03125, 0.015625]}
