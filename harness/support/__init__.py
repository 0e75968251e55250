"""What knows nothing of planes: errors, text, numbers, YAML, processes."""
