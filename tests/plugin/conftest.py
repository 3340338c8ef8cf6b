import pytest

from packaging_tools.plugin_zip import build


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    return build(tmp_path_factory.mktemp("dist"))
