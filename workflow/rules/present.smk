rule tables:
    """The appendix's tables: published, reproduced and corrected."""
    input:
        script="workflow/scripts/tables.py",
        code=LATEX + paper_code("published", "tables"),
        published=PUBLISHED,
        results=RESULTS.values(),
    output:
        [shown(path, "table", f"Tables, {Path(path).parent.name}") for path in TEX],
    log:
        "logs/tables.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        '"$PYTHON" {input.script} paper_tables {input.published:q} {input.results:q} > {log:q} 2>&1'


rule plot_convergence:
    """Error against N for all five examples, in one job to import Matplotlib once."""
    input:
        script="workflow/scripts/plot_convergence.py",
        code=PLOTS + paper_code("published", "figures"),
        published=PUBLISHED,
        results=RESULTS["reproduced"],
    output:
        png=[shown(f"figures/example{n}.png", "convergence", "Figures") for n in EXAMPLES],
        pdf=expand("figures/example{n}.pdf", n=EXAMPLES),
    log:
        "logs/plot_convergence.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        '"$PYTHON" {input.script} {input.published:q} {input.results:q} {output:q} > {log:q} 2>&1'


rule plot_residuals:
    """The residual histories, reproduced beside corrected."""
    input:
        script="workflow/scripts/plot_residuals.py",
        code=PLOTS + paper_code("published", "figures"),
        published=PUBLISHED,
        results=RESULTS.values(),
    output:
        png=shown("figures/residuals.png", "residuals", "Figures"),
        pdf="figures/residuals.pdf",
    log:
        "logs/plot_residuals.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        '"$PYTHON" {input.script} {input.published:q} {input.results:q} {output:q} > {log:q} 2>&1'


rule plot_error_vs_time:
    """The timings' figure, and their committed copy."""
    input:
        script="workflow/scripts/plot_error_vs_time.py",
        code=PLOTS + paper_code("figures"),
        raw="results/raw/error_vs_time.csv",
    output:
        csv="results/error_vs_time.csv",
        png=shown("figures/error_vs_time.png", "error_vs_time", "Figures"),
        pdf="figures/error_vs_time.pdf",
    log:
        "logs/plot_error_vs_time.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        '"$PYTHON" {input.script} {input.raw:q} {output:q} > {log:q} 2>&1'


rule pdf:
    input:
        EVERYTHING,
        "paper_tables/tables.pdf",
    message:
        "All tables are in paper_tables/tables.pdf."


rule compile_tables:
    """All tables in one PDF. It needs pdflatex."""
    input:
        script="workflow/scripts/compile_tables.py",
        code=paper_code("tables"),
        tables=TEX,
    output:
        "paper_tables/tables.pdf",
    log:
        "logs/compile_tables.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        '"$PYTHON" {input.script} {output:q} {input.tables:q} > {log:q} 2>&1'
