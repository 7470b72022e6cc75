import sys

from fracbvp._study.frames import read_frame
from fracbvp._study.style import journal_style, save
from fracbvp.paper.figures import residual_figure
from fracbvp.paper.published import read_published

published, reproduced, corrected, *outputs = sys.argv[1:]
sets = {"reproduced": read_frame(reproduced), "corrected": read_frame(corrected)}
with journal_style():
    save(residual_figure(sets, read_published(published)), outputs)
