"""Sampling, and the quantities that follow from the draws."""
