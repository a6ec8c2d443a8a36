# config.yaml -> cached points -> results/*.csv -> figures/ -> claims and report

import os
import sys

from snakemake.utils import min_version

min_version("9.27")

# The package beside this file comes before any installed one.
sys.path.insert(0, os.path.join(str(workflow.current_basedir), "workflow"))
from wpcn.conductor.snakefile import logged, one_of, open_project, wants_batches

project = open_project(workflow)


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
