import os
import subprocess
import sys

import pytest

CALLED = """
from geo_core.base.compiled import {decorator}

OFFSET = {offset}

@{decorator}
def scaled(x):
    return {factor} * x
"""
CALLER = """
from called import OFFSET, scaled
from geo_core.base.compiled import compiled

@compiled
def total(x):
    return scaled(x) + OFFSET

print(total(1), sum(total.stats.cache_hits.values()))
"""


@pytest.mark.slow
@pytest.mark.parametrize("decorator", ["compiled", "compilable"])
def test_kept_code_follows_an_edit_in_another_file(tmp_path, decorator):
    def total_and_hits():
        command = [sys.executable, "-B", tmp_path / "caller.py"]
        kept_here = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kept")}
        return subprocess.check_output(command, env=kept_here, text=True).split()

    def edit(time, **values):
        (tmp_path / "called.py").write_text(CALLED.format(decorator=decorator, **values))
        os.utime(tmp_path / "called.py", (time, time))

    (tmp_path / "caller.py").write_text(CALLER)
    edit(1e9, factor=2, offset=10)
    assert (total_and_hits(), total_and_hits()) == (["12", "0"], ["12", "1"])
    edit(1e9 + 1, factor=3, offset=10)
    assert total_and_hits() == ["13", "0"]
    edit(1e9 + 1, factor=3, offset=20)
    assert total_and_hits() == ["23", "0"]
