"""afos and an outside program, installed as users would, and run away from the checkout."""

import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support import programs

ROOT = Path(__file__).parents[1]


def pip(*arguments):
    command = [sys.executable, "-m", "pip", "-q", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)


def build(source, into):
    pip("wheel", "--no-deps", "--no-index", "--no-build-isolation", "-w", into, source)
    return next(into.glob("*.whl"))


def install(folder, *wheels):
    """A new venv that borrows this one's libraries, but not its afos: no index is needed."""
    venv.create(folder, symlinks=True)
    (next(folder.glob("lib/*/site-packages")) / "borrowed.pth").write_text(
        sysconfig.get_path("purelib")
    )
    pip(
        "--python",
        folder / "bin/python",
        "install",
        "--no-deps",
        "--no-index",
        "--ignore-installed",
        *wheels,
    )
    return folder / "bin/afos"


@pytest.fixture
def outside_package(tmp_path):
    """The very package that the manual shows."""
    page = (ROOT / "docs/adding-a-program.md").read_text()
    (folder := tmp_path / "thickness").mkdir()
    for name, language in (("afos_thickness.py", "python"), ("pyproject.toml", "toml")):
        (folder / name).write_text(re.search(f"```{language}\n(.*?)```", page, re.S)[1])
    return build(folder, tmp_path / "theirs")


def test_a_wheel_runs_every_program_and_an_entry_point_adds_one(office, tmp_path, outside_package):
    afos = install(tmp_path / "venv", build(ROOT, tmp_path / "ours"), outside_package)
    examples = [f"RUN:{name} EXAMPLE" for name, p in programs().items() if p.declaration.example]
    lines = ["RUN:FZL 1012/3050/5700/0", "RUN:THICK 120/5520", "HELP:THICK", *examples]
    done = office.call(afos, "-", input="\n".join(lines))
    assert done.returncode == 0, done.stderr
    for expected in ("FZG LEVEL FL = 11000 FT", "THICKNESS = 5400 M", "RUN:THICK h1000/h500"):
        assert expected in done.stdout
    where = office.call(afos.with_name("python"), "-c", "import workers; print(workers.__file__)")
    assert where.stdout.startswith(str(tmp_path))


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_it_installs_from_a_git_url(office, tmp_path):
    afos = install(tmp_path / "venv", build(f"git+{ROOT.as_uri()}", tmp_path / "ours"))
    assert office.call(afos, "RUN:FZL 1012/3050/5700/0").stdout.startswith(
        "FZG LEVEL FL = 11000 FT"
    )
