# A verdict for every published cell, and a cause for each that does not match.
use rule step as compare with:
    input:
        script("compare"),
        published=PUBLISHED,
        reproduced=RESULTS["reproduced"],
    output:
        comparison=shown(COMPARISON, "comparison", "Verdict"),
    log:
        "logs/compare.log",


# Finer grids for each series whose order the tables leave in doubt.
use rule step as refine_grids with:
    input:
        script("refine_grids"),
        **RESULTS,
    output:
        finer="results/raw/finer_grids.csv",
    log:
        "logs/refine_grids.log",
    resources:
        mem_mb=1000,
        runtime=60,


# Fails on a broken tie, an unlisted difference or drift. With no output, it always runs.
use rule step as check with:
    input:
        script("check"),
        **RESULTS,
        **RAW,
        everything=EVERYTHING,
        published=PUBLISHED,
        known=shipped("paper_tables/known_differences.csv"),
        comparison=COMPARISON,
        times=TIMES,
    log:
        "logs/check.log",


# The ablation's table.
use rule step as count_lost_cells with:
    input:
        script("count_lost_cells"),
        published=PUBLISHED,
        raw=expand("results/raw/ablation/example{n}.csv", n=EXAMPLES),
    output:
        csv="results/ablation.csv",
        page="results/ablation.md",
    log:
        "logs/count_lost_cells.log",


rule ablation:
    input:
        rules.count_lost_cells.output,
