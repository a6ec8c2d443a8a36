# Snakemake applies this to every run, and over any --profile. So it sets no limit of a site.

# A point takes milliseconds and a new Snakemake seconds, so jobs run in threads.
force-use-threads: true

# With thousands of short jobs, choosing among them must be cheap.
scheduler: greedy
scheduler-subsample: 16

# A point's identity is in its file name, and each table and figure has a receipt.
rerun-triggers: mtime

# Files are renamed into place when whole, so whatever an interrupted run left is finished.
ignore-incomplete: true

keep-going: true

# The plugin is installed with wpcn. Without it, Snakemake prints its own account of every job.
__use_yte__: true
__definitions__:
  - from importlib.util import find_spec
?if find_spec("snakemake_logger_plugin_wpcn"):
  logger: wpcn
