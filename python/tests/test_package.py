"""The installed package: its command, its types and its documents."""

import doctest
import importlib.metadata
import importlib.resources
import pathlib
import re
import runpy
import subprocess
import sys
import sysconfig

import pytest

import infima

ROOT = pathlib.Path(__file__).parents[2]
COMMAND = pathlib.Path(sysconfig.get_path("scripts"), "infima")


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_command():
    assert run(COMMAND, "-v").stdout == f"infima {infima.__version__}\n"
    solved = run(COMMAND, "solve", ROOT / "models" / "camel.bch")
    assert solved.returncode == 0 and "-1.03162" in solved.stdout
    assert run(sys.executable, "-m", "infima", "solve", "-f", "x^").returncode == 2


def test_numpy_is_the_only_dependency():
    assert importlib.metadata.requires("infima") == ["numpy>=2"]
    script = "import sys, infima; infima.minimize(sum, [(0, 1)]); print({'scipy', 'pandas'} & set(sys.modules))"
    assert run(sys.executable, "-c", script).stdout == "set()\n"


def test_the_wheel_is_typed_and_stable():
    files = {file.name for file in importlib.resources.files("infima").iterdir()}
    assert {"py.typed", "_native.pyi"} <= files
    assert "-abi3-" in importlib.metadata.distribution("infima").read_text("WHEEL")


@pytest.mark.parametrize("name", ["__doc__", "range", *infima.__all__])
def test_docstrings(name):
    text = infima.__doc__ if name == "__doc__" else getattr(infima, name).__doc__
    examples = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    assert text and doctest.DocTestRunner().run(examples).failed == 0


@pytest.mark.parametrize(
    "page", ["README.md", "python/README.md", "docs/tutorial.md", "docs/python.md", "docs/long-searches.md"]
)
def test_the_python_examples_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE)
    if not examples:
        pytest.skip("the page has no Python")
    script = tmp_path / "examples.py"
    script.write_text("\n".join(examples))
    runpy.run_path(str(script))
