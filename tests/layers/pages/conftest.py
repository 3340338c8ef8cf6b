import copy
from dataclasses import replace
from functools import cache

import pytest

import corridor_risk
from sample_data import study_path
from tests.layers.pages.browser import Browser


@pytest.fixture(scope="package")
def browser():
    opened = Browser()
    yield opened
    opened.driver.quit()


@pytest.fixture(scope="session")
def sample():
    """Gives a sample study's real result, as a copy that a test may change."""
    run = cache(lambda name: corridor_risk.run(study_path(name)))

    def copy_of(name, language="en"):
        result = run(name)
        summary = copy.deepcopy(result.summary) | {"language": language}
        layers = {key: frame.copy() for key, frame in result.layers.items()}
        return replace(result, summary=summary, layers=layers)

    return copy_of
