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

__use_yte__: true
__definitions__:
  - import os, resource, sys
  - from importlib.util import find_spec
  - has_site = "SNAKEMAKE_PROFILE" in os.environ or any(word.startswith(("--prof", "--exec", "-e")) for word in sys.argv)
  - has_few_threads = 0 <= resource.getrlimit(resource.RLIMIT_NPROC)[0] < 30000

# For each finished job, Snakemake schedules again once in every timespan. At its default of 1 s
# that fills a core. Each wait holds a thread, so a longer one needs room for thousands.
?if not (has_site or has_few_threads):
  max-jobs-per-timespan: 100000/30s

# The plugin is installed with wpcn. Without it, Snakemake prints its own account of every job.
?if find_spec("snakemake_logger_plugin_wpcn"):
  logger: wpcn
