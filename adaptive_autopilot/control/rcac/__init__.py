"""The paper's algorithm and its regressors."""
