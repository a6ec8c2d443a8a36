# config.yaml -> cached points -> results/*.csv -> figures/ -> claims and report

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# The package beside this file comes before any installed one.
source = Path(str(workflow.current_basedir))
sys.path.insert(0, str(source / "workflow"))
from wpcn.conductor.snakefile import Run, one_of
from wpcn.support.garbage import collect_seldom

this_run = Run(workflow, config, source, str(__name__))
project = this_run.project


envvars:
    this_run.variable,


include: "workflow/rules/points.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        project.targets(project.config.drawn),
        rules.claims.output,
        rules.report.output,
        rules.agreed.output,
