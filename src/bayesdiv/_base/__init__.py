"""What every layer uses: errors, safe text, atomic files, entropies and their names."""
