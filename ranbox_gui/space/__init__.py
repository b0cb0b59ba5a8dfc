"""The rows that are searched, CVR, PCA, the copula and its index."""
