# Three agents learn CartPole beside uniform play: optrlsvi replicate . --config examples/cartpole.yaml
name: cartpole
episodes: 200
style: {width: 3.25, font_size: 8}  # one column of a paper

agents:
  OPT-RLSVI: {alpha_upper: 2, ridge: 0.01}
  RLSVI: {ridge: 0.01}
  LSVI-UCB: {ridge: 0.01}

experiments:
  tuning:
    kind: tuning
    search: 8
    seeds: 3
    episodes: 100
    mdps: &cartpole {label: CartPole, env: CartPole-v1, features: "cartpole.py:features", horizon: 40}
  learning:
    tuned_by: tuning
    agents: [OPT-RLSVI, RLSVI, LSVI-UCB, Uniform]
    seeds: 8
    mdps: *cartpole
