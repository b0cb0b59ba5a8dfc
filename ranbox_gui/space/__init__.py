"""PCA, CVR, the copula and its index, cuts and boxes."""
