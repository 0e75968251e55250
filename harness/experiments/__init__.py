"""Many runs: what is left to do, and where it is done."""
