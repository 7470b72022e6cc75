import pytest

from fracbvp._study.frames import as_frame
from fracbvp.paper.config import TABLES, settings_of
from fracbvp.paper.experiments import run_result_sets
from fracbvp.paper.published import read_published
from project import ROOT, configured


@pytest.fixture(scope="session")
def published():
    return read_published(ROOT / "paper_tables/published.csv")


@pytest.fixture(scope="session")
def fresh():
    """Both sets of results, computed now from the default config."""
    runs = [run_result_sets(number, settings_of(configured(), number)) for number in TABLES]
    return {name: as_frame(cell for run in runs for cell in run[name]) for name in runs[0]}
