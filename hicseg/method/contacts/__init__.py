"""The procedure for contact maps: the lasso with stability selection at every scale."""
