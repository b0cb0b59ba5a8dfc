"""From a table to the space that is searched: CVR, PCA, the copula and its index."""
