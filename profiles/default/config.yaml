# Snakemake applies this to every run, also beside --profile profiles/slurm.

# A point takes milliseconds and a new process seconds, so jobs run in threads.
force-use-threads: true
scheduler: greedy
max-jobs-per-timespan: 10000/1s

# A point's identity is in its file name, and each table and figure has a trigger file.
rerun-triggers: mtime

keep-going: true
rerun-incomplete: true
quiet: rules
