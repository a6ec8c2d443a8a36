from wpcn.conductor.layout import STARTED


localrules:
    prune,


rule point:
    """Compute one parameter point into the cache."""
    output:
        project.cache.path("{key,[0-9a-f]+}"),
    log:
        "results/logs/points/{key}.log",
    run:
        with this_run.job(log):
            project.compute_point(wildcards.key)


rule batch:
    """Compute many points in one job. It is asked for only if it must run."""
    input:
        STARTED,
    output:
        "results/cache/batches/{key}.done",
    log:
        "results/logs/batches/{key}.log",
    resources:
        mem_mb=1000,
        runtime=lambda wildcards: project.jobs.minutes(wildcards.key),
    run:
        with this_run.job(log):
            project.compute_batch(wildcards.key)


rule prune:
    """Remove the cached points that this config does not use."""
    log:
        "results/logs/prune.log",
    run:
        with this_run.job(log):
            project.prune()
