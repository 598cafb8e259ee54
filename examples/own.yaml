# An agent and an MDP family from files of your own: snakemake --cores 2 --configfile examples/own.yaml
name: own
seeds: 4
episodes: 500

agents:
  LSVI-PHE: {type: "lsvi_phe.py:LSVIPHE", sigma: 0.5, samples: 4}

experiments:
  corridor:
    agents: [OPT-RLSVI, LSVI-UCB, LSVI-PHE]
    mdps:
      - {family: "corridor.py:corridor", length: [3, 4]}
