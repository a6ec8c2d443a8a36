localrules:
    table,
    scan,


rule table:
    """Gather a figure's points into one tidy CSV."""
    input:
        lambda wildcards: project.table_inputs(wildcards.name, this_run.wants_batches),
    output:
        report("results/{name}.csv", category="Tables", labels={"table": "{name}"}),
    log:
        "results/logs/tables/{name}.log",
    wildcard_constraints:
        name=one_of(project.config.drawn),
    run:
        with this_run.job(log):
            project.write_table(wildcards.name)


use rule table as scan with:
    output:
        "results/scans/{name}.csv",
    wildcard_constraints:
        name=one_of(project.config.scans),
