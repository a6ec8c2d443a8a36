localrules:
    agreement,
    agreed,
    report,


tables = [project.table_path(name) for name in project.config.drawn]


rule agreement:
    """Measure each simulated point's distance from the exact value."""
    input:
        tables,
        lambda wildcards: project.summary_trigger("agreement"),
    output:
        report("results/agreement.csv", category="Checks", labels={"table": "agreement"}),
    log:
        "results/logs/agreement.log",
    run:
        with logged(log):
            project.write_summary("agreement")


rule agreed:
    """Fail if solver and simulator disagree beyond chance. The table stays, as evidence."""
    input:
        table="results/agreement.csv",
    output:
        touch("results/cache/agreed"),
    log:
        "results/logs/agreed.log",
    run:
        with logged(log):
            project.require_agreement()


rule claims:
    """Check the paper's statements against the results."""
    input:
        tables,
        lambda wildcards: project.summary_trigger("claims"),
    output:
        report("results/claims.csv", category="Checks", labels={"table": "claims"}),
    log:
        "results/logs/claims.log",
    resources:
        mem_mb=1000,
        runtime=20,
    run:
        with logged(log):
            project.write_summary("claims")


rule report:
    """Write one self-contained page."""
    input:
        project.targets(project.config.drawn),
        rules.agreement.output,
        rules.claims.output,
        lambda wildcards: project.summary_trigger("report"),
    output:
        "results/report.html",
    log:
        "results/logs/report.log",
    run:
        with logged(log):
            project.write_summary("report")


onstart:
    project.record_run()
