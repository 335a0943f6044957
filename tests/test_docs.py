"""The manual's snippets and the examples run, and what is generated is current."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

import mcsim
from mcsim.papers import papers
from mcsim.study.catalogue import BUILT_IN
from mcsim.study.parts import Parts
from mcsim.study.reference import examples, reference
from mcsim.study.schema import json_schema
from mcsim.study.source import Source, read_spec
from tests.support import ROOT, SMALL, cli, rows

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SNIPPET = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if SNIPPET.search(page.read_text())], ids=lambda page: page.name
)
def test_the_snippets_of_a_page_run_in_order(page):
    """A block whose first line names a file is saved. `text` after a command is part of what it printed.

    A block marked `skip` needs a clone or a cluster; .ci/run and test_cluster.py cover those.
    """
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = ""
    for language, mark, code in SNIPPET.findall(page.read_text()):
        if "skip" in mark:
            continue
        if named := re.match(r"# (\S+\.(yaml|py))\n", code):
            Path(named[1]).write_text(code)
        elif language == "text":
            assert code.strip() in printed
        else:
            command = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}[language]
            done = subprocess.run([*command, code], capture_output=True, text=True, env=environment)
            assert done.returncode == 0, done.stderr
            printed = done.stdout


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted(ROOT.glob("experiments/*/README.md"))], ids=lambda page: str(page.relative_to(ROOT))
)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_spec_reference_is_current():
    assert (ROOT / "docs/spec.md").read_text() == reference() + "\n", "run `make docs`"


@pytest.mark.parametrize("spec", sorted(ROOT.glob("experiments/examples/*.yaml")), ids=lambda spec: spec.stem)
def test_an_example_runs(spec):
    assert f"({spec.name})" in (spec.parent / "README.md").read_text()
    count = 400 if "size_adjusted_power" in spec.read_text() else 40
    results = mcsim.run(spec, replications=count, workers=1, progress=False)
    assert all(row["value"] is not None and not row["failures"] for row in rows(results))


def test_new_writes_a_spec_that_runs_and_overwrites_nothing():
    cli("new")
    assert "direct over iterated" in cli("run", "study.yaml", "--replications", "1e3").stdout
    assert "exists" in cli("new", expect=2).stderr


def test_list_describes_everything():
    shown = cli("list").stdout
    for name in [*papers(), *(name for types in BUILT_IN.values() for name in types)]:
        assert re.search(rf"^  {name} +\S", shown, re.MULTILINE), name


def test_the_json_schema_accepts_every_shipped_spec_and_catches_slips():
    assert json.loads(cli("schema").stdout) == json_schema()
    jsonschema.Draft202012Validator.check_schema(json_schema())
    validator = jsonschema.Draft202012Validator(json_schema())
    for path in [*ROOT.glob("experiments/*/*.yaml"), ROOT / "mcsim/study/template.yaml"]:
        validator.validate(yaml.safe_load(path.read_text()))
        validator.validate(read_spec(path)[0])
    for slip in ({"type": "ar", "order": 1, "fitt": "ols"}, {"type": "ar", "order": 1, "fit": "olz"}, {"type": "ar"}):
        assert not validator.is_valid(SMALL | {"estimators": {"e": slip}})


def test_every_example_in_the_reference_is_valid():
    written = {
        section: yaml.safe_load("{" + ", ".join(map(": ".join, own.items())) + "}")
        for section, own in examples().items()
    }
    written["dgps"]["observed"]["file"] = str(ROOT / "experiments/examples/us-macro.csv")
    experiment = mcsim.Experiment(**written | {"measures": list(written["measures"].values())}, sample_sizes=50)
    parts = Parts(experiment, Source())
    built = {(section, parts.build((section, name), {}).shown_settings()["type"]) for section, name in parts.written}
    assert built == {(section, name) for section, types in BUILT_IN.items() for name in types}
