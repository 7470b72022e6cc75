rule studies:
    input:
        expand("results/studies/{study}/table.tex", study=STUDIES),


rule solve_study:
    """One problem file, over its orders, grids and starts."""
    input:
        script="workflow/scripts/solve_study.py",
        code=SOLVER + code("_errors", "_formula/*", "_files/*", "_study/cells", "_study/sweep", "_study/studies"),
        problem=study_file,
    output:
        cells="results/raw/studies/{study}.csv",
        notes="results/studies/{study}/notes.txt",
    log:
        "logs/solve_study/{study}.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        settings=study_settings,
    shell:
        '"$PYTHON" {input.script} {params.settings:q} {output:q} > {log:q} 2>&1'


rule present_study:
    """A study's tidy CSV, table and plot."""
    input:
        script="workflow/scripts/present_study.py",
        code=LATEX + PLOTS + code("_study/studies"),
        cells=rules.solve_study.output.cells,
        notes=rules.solve_study.output.notes,
    output:
        csv="results/studies/{study}/cells.csv",
        tex="results/studies/{study}/table.tex",
        png=shown("results/studies/{study}/convergence.png", "study", "Studies"),
        pdf="results/studies/{study}/convergence.pdf",
    log:
        "logs/present_study/{study}.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        '"$PYTHON" {input.script} {input.cells:q} {input.notes:q} {output:q} > {log:q} 2>&1'
