from pathlib import Path

from matplotlib.figure import Figure

from fracbvp._study.sweeps import Settings, plan_of, read_cases
from fracbvp._style import drawable, figure_files, journal_style
from fracbvp._sweep.figure import Drawing
from fracbvp._sweep.result import records
from fracbvp._sweep.table import DIGITS, Table
from fracbvp._tables import csv_text
from fracbvp._workflow.job import Files


def main(
    problem: Path,
    settings: Settings,
    cases: list[Path],
    csv: Path,
    notes: Path,
    tex: Path,
    png: Path,
    pdf: Path,
) -> Files:
    plan, (rows, lines) = plan_of(problem, settings), read_cases(cases)
    table, (header, *tidy) = Table(plan, rows, settings["digits"] or DIGITS), records(plan, rows)
    with journal_style():
        drawing = Drawing(plan, settings["draw"])
        figure = Figure((drawing.width, 3.2), layout="constrained")
        ax = drawing.draw(figure.subplots(), lines, rows)
        ax.set_title(drawable(settings["name"]))
        figures = figure_files(figure, png, pdf)
    causes = "".join(f"Refused at {case}: {cause}\n" for case, cause in table.refusals())
    print(causes, end="")
    return {
        csv: csv_text(header, tidy),
        notes: causes,
        tex: table.latex(settings["name"]),
        **figures,
    }
