"""What the tests of formulas and theorems share."""
import json
import math
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = os.environ["BIFOLD_PROGRAM"]
CASES = Path(__file__).parent / "cases"


def evaluate(formula, values):
    """The value of a formula of the model language, or None."""
    names = {**vars(math), "max": max, **values}
    python = re.sub(r"(?<![\w.])(?!(?:and|or|not)\b)[^\W\d]\w*", lambda name: f"names[{name[0]!r}]", formula)
    try:
        return eval(python.replace("^", "**"), {"names": names})
    except (ArithmeticError, ValueError):
        return None


def positive(model, but=""):
    """A box of all positive values of the model's parameters."""
    names = [name for line in model.splitlines() if line.startswith("param") for name in re.findall(r"(\w+) *=", line)]
    return "{ " + ", ".join(f"{name} = [0, inf]" for name in names if name != but) + " }"


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def call(self, *words, statuses=(0,)):
        done = subprocess.run([PROGRAM, *map(str, words)], cwd=self.folder, capture_output=True, text=True, timeout=300)
        self.assertIn(done.returncode, statuses, done.stderr)
        return done.stderr if done.returncode == 2 else done.stdout

    def derive(self, model, *words):
        (self.folder / "m.model").write_text(model)
        return self.call("derive", "m.model", *words)

    def write(self, model, claims, vary=None):
        """Each claim is a dict of texts. It is proved for all positive parameters unless it says otherwise."""
        (self.folder / "m.model").write_text(model)
        lines = ['model = "m.model"', '[runs.rest]\ncommand = "equilibria"']
        lines += ['[runs.r0]\ncommand = "r0"'] if "infected" in model else []
        lines += [f'[runs.diagram]\ncommand = "diagram"\nvary = "{vary}"'] if vary else []
        for claim in claims:
            but = vary.split("=")[0] if claim.get("run") == "diagram" else ""
            lines.append("[[claims]]")
            for key, value in {"run": "rest", "prove": "true", "for_all": positive(model, but), **claim}.items():
                if value is not None:
                    lines.append(f"{key} = {value}" if key in ("prove", "for_all", "trials") else f"{key} = '{value}'")
        (self.folder / "analysis.toml").write_text("\n".join(lines))

    def verify(self, model, claims, vary=None):
        self.write(model, claims, vary)
        return json.loads(self.call("verify", ".", "--json", statuses=(0, 1)))["claims"]

    def check(self, model, claims, verdict, evidence="proved", vary=None):
        found = self.verify(model, claims, vary)
        for claim, got in zip(claims, found):
            self.assertEqual((got["verdict"], got["evidence"]), (verdict, evidence), (claim, got))
        return found
