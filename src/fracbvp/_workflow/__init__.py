"""What the Snakefile stands on: it ties each output to what made it, and guards a run."""
