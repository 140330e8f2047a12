"""`import defaultlab` from a checkout, as an editable install has it."""

import os
import subprocess
import sys
from pathlib import Path

import core.errors
import defaultlab

ROOT = Path(__file__).parents[1]
PROGRAM = """
import defaultlab, core, pandas
panel = pandas.DataFrame({"default": [1, 0, 0, 1, 0], "score": [5, 4, 1, 3, 2]})
model = {"kind": "column", "column": "score", "higher_is": "riskier"}
results = defaultlab.run(panel, {"methods": ["discrimination"], "columns": {"default": "default"}, "models": [model]})
print(core.OWNER, round(results.tables["discrimination"]["auc"][0], 3))
"""


def test_a_users_own_core_module_stays_theirs(tmp_path):
    (tmp_path / "core.py").write_text("OWNER = 'mine'")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment, text=True)
    assert printed.split() == ["mine", "0.833"]


def test_tables_alone_load_none_of_the_slow_libraries():
    slow = {"plotly.basedatatypes", "scipy.optimize", "scipy.stats", "sklearn", "statsmodels", "streamlit", "pptx"}
    program = "import sys, defaultlab; defaultlab.run(sys.argv[1], {'models': ['altman_z', 'zmijewski']}); "
    command = [sys.executable, "-c", program + "print(*sys.modules)", "sample_data/simulated_panel.csv"]
    assert slow.intersection(subprocess.check_output(command, cwd=ROOT, text=True).split()) == set()


def test_without_one_core_is_loaded_under_one_name():
    assert defaultlab.InputError is core.errors.InputError
