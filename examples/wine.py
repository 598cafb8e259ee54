"""A labelled data set as a bandit: each round shows a wine, and naming its cultivar pays 1.

The data are the UCI Wine set of Forina et al., with their labels, as scikit-learn ships it. From a checkout:

    pip install -e '.[data]'
    optrlsvi compare examples/wine.py:wine --episodes 1000
"""

import numpy as np
from sklearn.datasets import load_wine

import optrlsvi as o


def wine():
    measured, labels = load_wine(return_X_y=True)
    standardised = (measured - measured.mean(axis=0)) / measured.std(axis=0)
    contexts = np.column_stack([np.ones(len(labels)), standardised])
    contexts /= np.linalg.norm(contexts, axis=1).max()
    classes = np.eye(labels.max() + 1)
    # Each arm has the context in a block of its own, so that one regression is one for each class.
    arms = np.array([np.kron(classes, context) for context in contexts])

    def rounds(rng, k):
        row = rng.integers(len(labels))
        return arms[row], classes[labels[row]]

    return o.Bandit(rounds)
