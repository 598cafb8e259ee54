"""MDPs that come from files and from Gymnasium's transition tables."""
