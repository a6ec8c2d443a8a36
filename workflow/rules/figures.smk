rule figure:
    """Draw a figure from its table, and write its caption."""
    input:
        lambda wildcards: project.figure_inputs(wildcards.name),
    output:
        "figures/{name}.pdf",
        report("figures/{name}.png", category="Figures", labels={"figure": "{name}"}),
        "figures/{name}.txt",
    log:
        "results/logs/figures/{name}.log",
    wildcard_constraints:
        name=one_of(project.config.drawn),
    resources:
        mem_mb=1000,
        runtime=10,
    run:
        with this_run.job(log):
            project.draw(wildcards.name, log[0])


rule paper:
    """Build the paper's figures alone."""
    input:
        project.targets(project.config.figures),


# Each figure, study and scan is a target by its own name.
for study in project.config.everything:

    rule:
        name:
            study
        input:
            project.targets([study]),
