"""The reference cases in cases/, whose answers were derived by hand or with SymPy and Z3, as each .json says."""
import json
import math

from program import CASES, Case, evaluate


def same(got, wanted, values):
    a, b = evaluate(got, values), evaluate(wanted, values)
    return a is not None and math.isclose(a, b, rel_tol=1e-9)


class Cases(Case):
    def test_formulas(self):
        files = sorted(CASES.glob("formulas_*.json"))
        self.assertEqual(len(files), 10)
        for file, run in [(file, run) for file in files for run in json.loads(file.read_text())["runs"]]:
            got = json.loads(self.call("derive", file.with_suffix(".model"), *run["args"][1:], "--json"))
            wanted = run["formulas"]
            for values in run["samples"]:
                with self.subTest(file.name, args=run["args"], values=values):
                    for key in {"r0", "backward_if"} & set(wanted):
                        self.assertTrue(same(got[key], wanted[key], values), key)
                    for name, formula in wanted.get("disease_free", {}).items():
                        self.assertTrue(same(got["disease_free"][name], formula, values), name)
                    for point in wanted.get("points", []):
                        ours = [p["value"] for p in got["points"] if p["kind"] == point["kind"] and "value" in p]
                        self.assertTrue(any(same(value, point["value"], values) for value in ours), point)

    def test_theorems(self):
        files = sorted(CASES.glob("theorems_*.json"))
        self.assertEqual(len(files), 6)
        for file in files:
            got = json.loads(self.call("verify", file.with_suffix(".toml"), "--json"))
            by_id = {claim["id"]: claim for claim in got["claims"]}
            for name, wanted in json.loads(file.read_text())["runs"][0]["claims"].items():
                for key, value in wanted.items():
                    is_same = by_id[name][key.removesuffix("_not")] == value
                    self.assertEqual(is_same, not key.endswith("_not"), (file.name, by_id[name]))
