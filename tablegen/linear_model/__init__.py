"""The linear hypothesis CBU = 0, which a test takes of the data and a plan takes of the planned means."""
