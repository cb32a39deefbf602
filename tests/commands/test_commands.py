import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import remblai
from remblai.case.reading import shipped
from remblai.commands import main

ROOT = Path(__file__).parents[2]
COLUMN = """\
title = "[bold]Column[/oops]"
mesh.size = 1
materials.soil = { model = "mohr_coulomb", unit_weight = 0, E = 1000, nu = 0, c = 100, phi = 0 }
regions.soil = { material = "soil", polygon = [[0, -2], [1, -2], [1, 0], [0, 0]] }
instruments."[red]top" = { kind = "settlement_plate", at = [0, 0] }
stages = [
    { name = "initial", kind = "k0" },
    { name = "load", kind = "drained", conditions.surface.pressure = 10 },
]
"""


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs in an empty folder, with one shipped case; gives the status, the output and the errors."""
    folder = tmp_path / "shipped" / "column"
    folder.mkdir(parents=True)
    (folder / "case.toml").write_text(COLUMN)
    (folder / "README.md").write_text("A column.")
    (folder / "stiff.toml").write_text('extends = ["case.toml", "_stiff.toml"]\ntitle = "Stiffer"')
    (folder / "_stiff.toml").write_text('title = "Fragment"\nmaterials.soil.E = 2000')
    (folder / "untitled.toml").write_text('extends = "case.toml"')
    (tmp_path / "work").mkdir()
    monkeypatch.setattr(shipped, "FOLDER", folder.parent)
    monkeypatch.chdir(tmp_path / "work")

    def run(*arguments):
        with pytest.raises(SystemExit) as caught:
            main(arguments)
        return caught.value.code, *capsys.readouterr()

    return run


def test_cases_lists_variants_but_no_fragments(command):
    _, out, _ = command("cases")
    assert [line.split() for line in out.splitlines()[1:]] == [
        ["column", "[bold]Column[/oops]"],
        ["column/stiff", "Stiffer"],
    ]


def test_new_copies_the_folder_and_never_overwrites(command):
    assert command("new", "column/stiff", "mine")[0] == 0
    assert remblai.load("mine/stiff.toml").materials["soil"].E == 2000
    Path("mine/README.md").unlink()
    Path("mine/case.toml").write_text("my work")
    assert command("new", "column", "mine")[0] == 2
    assert Path("mine/case.toml").read_text() == "my work"
    assert not Path("mine/README.md").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "colum"], 'Did you mean "column"?'),
        (["run", "absent.toml"], "no such case file"),
        (["run", "column", "--set", "stages.load.kind=[/x]"], 'stages.2.kind: cannot be "[/x]"'),
        (["check", "column", "--set", "materials.soil.nu=0.5"], "materials.soil.nu"),
        (["report", "absent"], "absent"),
        (["view", "absent"], "absent"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(command, arguments, message):
    status, _, errors = command(*arguments)
    assert status == 2
    assert message in errors
    assert not list(Path().iterdir())


def test_check_draws_and_solves_nothing(command):
    status, out, _ = command("check", "column", "--out", "pictures")
    assert status == 0
    assert "conditions on surface" in out
    assert list(Path("pictures").glob("*.png"))
    assert not list(Path().rglob("summary.json"))


def test_run_prints_the_settlement(command):
    status, out, _ = command("run", "column/stiff", "--no-report")
    assert status == 0
    assert "[red]top" in out
    assert "settlement 0.0100 m" in out  # 10 kPa * 2 m / 2000 kPa
    assert Path("results/column-stiff/summary.json").is_file()


def test_soil_that_fails_exits_3(command):
    unconfined = "stages.load.conditions={surface={pressure=500}, right={ux='free'}}"  # it bears about 2 c
    status, out, _ = command("run", "column", "--out", "out", "--no-report", "--set", unconfined)
    assert status == 3
    assert "Stopped" in out
    assert Path("out/summary.json").is_file()


def test_schema_is_strict_json(command):
    schema = json.loads(command("schema")[1], parse_constant=pytest.fail)
    assert "lambda" in schema["$defs"]["ModifiedCamClay"]["required"]
    assert "extends" in schema["properties"]


def test_version_is_that_of_the_package(command):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert command("--version")[1].strip() == f"remblai {project['version']}"


def test_help_loads_nothing_heavy():
    arguments = [sys.executable, "-X", "importtime", "-m", "remblai", "--help"]
    result = subprocess.run(arguments, capture_output=True, text=True, check=True, cwd=ROOT)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in imported
    assert imported.isdisjoint({"numpy", "pydantic", "numba"})


def test_a_run_loads_no_linear_algebra_but_may_later(tmp_path):
    (tmp_path / "case.toml").write_text(COLUMN)
    program = f"""
import sys
from remblai.commands import main
try:
    main(["run", {str(tmp_path / "case.toml")!r}, "--no-report", "--out", {str(tmp_path / "out")!r}])
except SystemExit as stop:
    assert not stop.code
assert not {{"scipy.linalg", "scipy.sparse", "matplotlib"}} & set(sys.modules)
import numba, numpy
print(numba.njit(lambda a: numpy.linalg.inv(a @ a))(2 * numpy.eye(1))[0, 0])
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=ROOT)
    assert result.stdout.split()[-1:] == ["0.25"], result.stderr


def test_every_public_name_exists():
    assert all(callable(getattr(remblai, name)) for name in remblai.__all__)


def test_a_warning_of_several_stages_is_printed_once(command):
    checks = "".join(f'    {{ name = "{name}", kind = "safety", method = "bishop" }},\n' for name in ("one", "two"))
    Path("level.toml").write_text(COLUMN.removesuffix("]\n") + checks + "]\n")
    _, _, said = command("run", "level.toml", "--no-report")
    assert 'warning: Stages "one", "two": ' in said
    assert 'warning: Stage "' not in said
