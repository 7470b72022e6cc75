"""What users type and save: YAML, formulas and problem files, and writing results safely."""
