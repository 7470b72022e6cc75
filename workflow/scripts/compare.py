import sys

from fracbvp._files.output import write_file
from fracbvp._study.frames import frame_csv, read_frame
from fracbvp._study.style import journal_style, save
from fracbvp.paper.comparison import compare
from fracbvp.paper.known import read_known
from fracbvp.paper.published import read_published
from fracbvp.paper.report import report, summary
from fracbvp.paper.verdict_map import verdict_map

published, known, reproduced, corrected, csv, page, text, *figures = sys.argv[1:]
sets = {"reproduced": read_frame(reproduced), "corrected": read_frame(corrected)}
comparison = compare(read_published(published), sets["reproduced"])
write_file(csv, frame_csv(comparison))
write_file(page, report(comparison, read_known(known), sets))
write_file(text, summary(comparison))
with journal_style():
    save(verdict_map(comparison), figures)
