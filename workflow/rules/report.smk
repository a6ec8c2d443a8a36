localrules:
    agreement,
    agreed,
    claims,
    report,


rule agreement:
    """Measure each simulated point's distance from the exact value."""
    input:
        lambda wildcards: project.summary_inputs("agreement"),
    output:
        report("results/agreement.csv", category="Checks", labels={"table": "agreement"}),
    log:
        "results/logs/agreement.log",
    run:
        with this_run.job(log):
            project.write_summary("agreement")


rule agreed:
    """Fail if solver and simulator disagree beyond chance. The table stays, as evidence."""
    input:
        lambda wildcards: project.summary_inputs("agreed"),
    output:
        "results/cache/agreed",
    log:
        "results/logs/agreed.log",
    run:
        with this_run.job(log):
            project.require_agreement()


# No study's name starts with an underscore, so this takes none away.
rule _evidence:
    """Check a share of the paper's statements, and cache the points that they ask for."""
    input:
        lambda wildcards: project.evidence_inputs(int(wildcards.share)),
    output:
        "results/cache/evidence/{share,[0-9]+}.json",
    log:
        "results/logs/evidence/{share}.log",
    priority: 1
    resources:
        mem_mb=1000,
        runtime=20,
    run:
        with this_run.job(log):
            project.write_evidence(int(wildcards.share))


rule claims:
    """Gather the checks of the paper's statements into one table."""
    input:
        lambda wildcards: project.summary_inputs("claims"),
    output:
        report("results/claims.csv", category="Checks", labels={"table": "claims"}),
    log:
        "results/logs/claims.log",
    run:
        with this_run.job(log):
            project.write_summary("claims")


rule report:
    """Write one self-contained page."""
    input:
        lambda wildcards: project.summary_inputs("report"),
    output:
        "results/report.html",
    log:
        "results/logs/report.log",
    run:
        with this_run.job(log):
            project.write_summary("report")


onstart:
    collect_seldom()
    project.record_run()
