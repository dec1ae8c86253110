from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of public benchmarks and real planners' files, which is not part of the project."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "benchmarks").is_dir():
        pytest.skip("the public benchmark files are not beside this checkout")
    return folder


def pytest_addoption(parser):
    parser.addoption(
        "--every-combination",
        action="store_true",
        help="walk all combinations of floor, demand, objective and policy, not a sixth of them",
    )
