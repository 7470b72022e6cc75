import sys
from pathlib import Path

from fracbvp._files.output import write_file
from fracbvp._study.frames import aggregate, frame_csv
from fracbvp._study.plots import convergence_figure
from fracbvp._study.studies import study_tables
from fracbvp._study.style import journal_style, save

raw, notes, csv, tex, *figures = map(Path, sys.argv[1:])
cells = aggregate([raw])
write_file(csv, frame_csv(cells))
write_file(tex, study_tables(cells, notes.read_text(encoding="utf-8").splitlines()))
with journal_style():
    save(convergence_figure(cells, cells["table"].iloc[0]), figures)
