import sys
from pathlib import Path

from fracbvp._study.frames import read_frame
from fracbvp._study.style import journal_style, save
from fracbvp.paper.config import TABLES
from fracbvp.paper.figures import example_figure
from fracbvp.paper.published import read_published

published_csv, results, *outputs = map(Path, sys.argv[1:])
cells, published = read_frame(results), read_published(published_csv)
with journal_style():
    for number in TABLES:
        paths = [path for path in outputs if path.stem == f"example{number}"]
        save(example_figure(number, cells, published), paths)
