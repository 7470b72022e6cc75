import sys

from fracbvp._files.output import write_file
from fracbvp._study.frames import aggregate, frame_csv
from fracbvp.paper.ablation import ablation, ablation_page
from fracbvp.paper.published import read_published

csv, page, published, *raw = sys.argv[1:]
table = ablation(aggregate(raw), read_published(published))
write_file(csv, frame_csv(table))
write_file(page, ablation_page(table))
