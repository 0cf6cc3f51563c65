"""The Processing algorithms. Their ids, parameter names and the order of their choices are public."""
