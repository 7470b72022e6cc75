import sys

from fracbvp._files.output import write_file
from fracbvp._study.frames import frame_csv, read_frame
from fracbvp._study.style import journal_style, save
from fracbvp.paper.figures import error_vs_time_figure

raw, csv, *figures = sys.argv[1:]
measured = read_frame(raw).astype({"n": "Int64"})
write_file(csv, frame_csv(measured))
with journal_style():
    save(error_vs_time_figure(measured), figures)
