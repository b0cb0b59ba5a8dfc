"""Where a search runs: threads, the cluster, and compiling the kernels."""
