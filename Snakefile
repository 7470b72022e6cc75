# `snakemake --cores 8` reproduces the paper. Other targets: check, pdf, ablation, studies.

from snakemake.utils import min_version

min_version("9.0")


include: "workflow/rules/common.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/present.smk"
include: "workflow/rules/judge.smk"
include: "workflow/rules/studies.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        EVERYTHING,
    message:
        "The tables are in paper_tables/, the plots in figures/ and the verdict in results/report.md."


onstart:
    keep_shipped([COMPARISON, *RESULTS.values()])


onsuccess:
    print_new_summary()
