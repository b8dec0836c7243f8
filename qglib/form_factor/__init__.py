"""The form factor three ways: from eigenvalues, from sampled eigenphases, and exactly."""
