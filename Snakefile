"""config → MDP files → runs → tidy tables → fits and claims → figures, notebooks and manifest."""

from snakemake.utils import min_version

min_version("9.0")


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/analysis.smk"
include: "workflow/rules/reporting.smk"


onstart:
    remove_scratch_files(LAYOUT.root)


rule all:
    default_target: True
    input:
        RESULTS,
        LAYOUT.manifest,
        PUBLISHED if IS_DEFAULT else [],
