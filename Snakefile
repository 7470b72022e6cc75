# `snakemake --cores 8` reproduces the paper.
# Other targets: check, diff, pdf, ablation, studies, timings.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/step.smk"
include: "workflow/rules/compute.smk"
include: "workflow/rules/judge.smk"
include: "workflow/rules/present.smk"
include: "workflow/rules/studies.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        EVERYTHING,


onstart:
    keep_shipped(CHECKOUT, [COMPARISON, *RESULTS.values()])


onsuccess:
    print_new_summary()
