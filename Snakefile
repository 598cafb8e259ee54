"""config → MDP files → runs → a tidy table for each experiment → fits and claims → figures and manifest."""

from snakemake.utils import min_version

min_version("9.19")


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/resources.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/analysis.smk"
include: "workflow/rules/reporting.smk"


if OUTLINE.publishes:

    include: "workflow/rules/publishing.smk"


if workflow.is_main_process:

    include: "workflow/rules/folder.smk"

    # It asks for every job's outputs, so that a working file which was lost is made again too.
    rule all:
        default_target: True
        input:
            ALL_OUTPUTS,
            PUBLISHED if OUTLINE.publishes else [],
