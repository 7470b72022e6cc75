import shutil

import pytest

from project import copy_project
from running import SMALL, make, run


def small_copy(folder):
    (copy_project(folder) / "small.yaml").write_text(SMALL)
    return folder


@pytest.fixture
def download(tmp_path):
    """A copy without git, in which nothing has run."""
    return small_copy(tmp_path / "a download")


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """A clone after `make` with a small config, and what that printed."""
    folder = small_copy(tmp_path_factory.mktemp("workflow") / "a path with spaces")
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "--message", "As shipped"]):
        run(folder, git + arguments)
    return folder, make(folder)


@pytest.fixture
def folder(first_run, tmp_path):
    """A finished run that a test may change."""
    return shutil.copytree(first_run[0], tmp_path / "another path")
