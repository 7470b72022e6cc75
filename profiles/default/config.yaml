# Snakemake reads this by itself.
scheduler: greedy  # the default needs an ILP solver, which fails on some machines
rerun-incomplete: true
nolock: true  # a killed run would leave its lock behind; so start one run at a time
show-failed-logs: true
quiet: [reason]  # it would list every file of the last job
