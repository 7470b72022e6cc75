# snakemake --profile profiles/slurm
executor: slurm
jobs: 8
latency-wait: 60
slurm-init-seconds-before-status-checks: 10
# Name your partition and account here, if the cluster has no defaults:
# default-resources:
#   slurm_partition: short
#   slurm_account: mine
