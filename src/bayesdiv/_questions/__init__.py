"""The questions that an ecologist asks of fits. Each answer is a DataFrame."""
