"""The likelihood of the cluster counts, and the priors."""
