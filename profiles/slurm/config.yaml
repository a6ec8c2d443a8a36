# envs/run --cluster snakemake --profile profiles/slurm
#
# Memory and time are set in each rule. If your cluster needs an account or a partition, add
#   --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 50
latency-wait: 60

# This makes --dry-run show the batches that a real run submits.
resources:
  batched: 1
