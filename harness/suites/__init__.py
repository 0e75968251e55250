"""From a suite file to instances and limits."""
