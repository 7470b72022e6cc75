rule compare:
    """A verdict for every published cell, and the report."""
    input:
        script="workflow/scripts/compare.py",
        code=JUDGING + PLOTS + LATEX,
        report_code=paper_code("claims", "markdown", "report", "tables", "verdict_map"),
        published=PUBLISHED,
        known=KNOWN,
        results=RESULTS.values(),
    output:
        comparison=shown(COMPARISON, "comparison", "Verdict"),
        report=shown("results/report.md", "report", "Verdict"),
        summary=SUMMARY,
        png=shown("figures/verdicts.png", "verdicts", "Verdict"),
        pdf="figures/verdicts.pdf",
    log:
        "logs/compare.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        '"$PYTHON" {input.script} {input.published:q} {input.known:q} {input.results:q} {output:q} > {log:q} 2>&1'


rule check:
    """Fails on an unlisted difference from the paper, or on drift. With no output, it always runs."""
    input:
        script="workflow/scripts/check.py",
        everything=EVERYTHING,
        published=PUBLISHED,
        known=KNOWN,
        comparison=COMPARISON,
        results=RESULTS.values(),
        raw=RAW["reproduced"] + RAW["corrected"],
    log:
        "logs/check.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    message:
        "Checking against the paper and against the committed results."
    shell:
        '"$PYTHON" {input.script} {input.published:q} {input.known:q} {input.comparison:q} {input.results:q} {input.raw:q} 2>&1 | tee {log:q}'


rule ablate_example:
    """One example, again for each convention switched off."""
    input:
        script="workflow/scripts/ablate_example.py",
        code=EXPERIMENTS + paper_code("ablation"),
    output:
        "results/raw/ablation/example{n}.csv",
    log:
        "logs/ablate_example{n}.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=120,
    params:
        settings=example_settings,
    shell:
        '"$PYTHON" {input.script} {wildcards.n} {params.settings:q} {output:q} > {log:q} 2>&1'


rule count_lost_cells:
    """The ablation's table."""
    input:
        script="workflow/scripts/count_lost_cells.py",
        code=JUDGING + paper_code("ablation", "markdown"),
        published=PUBLISHED,
        raw=expand("results/raw/ablation/example{n}.csv", n=EXAMPLES),
    output:
        csv="results/ablation.csv",
        page="results/ablation.md",
    log:
        "logs/count_lost_cells.log",
    conda:
        "../../environment.yml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    shell:
        '"$PYTHON" {input.script} {output:q} {input.published:q} {input.raw:q} > {log:q} 2>&1'


rule ablation:
    input:
        rules.count_lost_cells.input.raw,
        rules.count_lost_cells.output,
