from pathlib import Path

from fracbvp._workflow.job import Files
from fracbvp._workflow.versions import installed_versions, read_pins
from fracbvp.paper.compute.machine import machine
from fracbvp.paper.present.pages import environment_page


def step(checkout: Path, requirements: Path, page: Path) -> Files:
    return {
        page: environment_page(machine(), installed_versions(checkout), read_pins(requirements))
    }
