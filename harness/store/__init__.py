"""What a results directory holds. Making results and reading them meet only here."""
