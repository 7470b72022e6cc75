rule studies:
    input:
        expand("results/studies/{study}/table.tex", study=STUDIES),


# One problem file at one pair of orders and one start, over its grids.
use rule step as solve_study with:
    input:
        script("solve_study"),
    output:
        cells="results/raw/studies/{study}/{part}.csv",
        notes="results/raw/studies/{study}/{part}.txt",
    log:
        "logs/solve_study/{study}/{part}.log",
    resources:
        mem_mb=1000,
        runtime=60,


# A study's tidy CSV, table and plot.
use rule step as present_study with:
    input:
        script("present_study"),
        unpack(study_parts),
    output:
        csv="results/studies/{study}/cells.csv",
        notes="results/studies/{study}/notes.txt",
        tex="results/studies/{study}/table.tex",
        png=shown("results/studies/{study}/convergence.png", "study", "Studies"),
        pdf="results/studies/{study}/convergence.pdf",
    log:
        "logs/present_study/{study}.log",
