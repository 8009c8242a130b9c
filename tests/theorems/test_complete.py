"""Diagrams whose special points are known in closed form are proved complete, and no others are."""
import json
import math

from program import Case

CUBIC = "param p = 0\nx' = p + 3*x - x^3"  # folds at p = -2 and 2
TOGGLE = "param a = 1\nx' = a/(1 + y^2) - x\ny' = a/(1 + x^2) - y\ndomain x, y in [0, inf]"  # pitchfork at x = y = 1
LORENZ = "param rho = 1\nx' = 10*(y - x)\ny' = x*(rho - z) - y\nz' = x*y - 8/3*z"


class Complete(Case):
    def diagram(self, model, *ranges):
        (self.folder / "m.model").write_text(model)
        varied = [word for each in ranges for word in ("--vary", each)]
        return json.loads(self.call("diagram", "m.model", *varied, "--prove", "--json"))

    def expect(self, model, vary, points, counts):
        found = self.diagram(model, vary)
        self.assertTrue(found["complete"], found["proof"])
        self.assertEqual([point["kind"] for point in found["points"]], [kind for kind, _ in points])
        for point, (_, value) in zip(found["points"], points):
            self.assertAlmostEqual(point["parameters"][vary.split("=")[0]], value, delta=1e-11 * abs(value))
        self.assertEqual([(row["equilibria"], row["stable"], row["proved"]) for row in found["intervals"]],
                         [(*count, True) for count in counts])
        return found

    def test_folds_on_an_unbounded_domain(self):
        self.expect(CUBIC, "p=-3:3", [("fold", -2), ("fold", 2)], [(1, 1), (3, 2), (1, 1)])

    def test_a_fold_of_a_transcendental_rate(self):
        model = "param p = 0.1\nx' = p*exp(x) - x\ndomain x in [0, 20]"
        self.expect(model, "p=0.1:1", [("fold", 1 / math.e)], [(2, 1), (0, 0)])

    def test_a_pitchfork_and_two_hopf_points(self):
        self.expect(LORENZ, "rho=0:30", [("branch", 1), ("hopf", 470 / 19), ("hopf", 470 / 19)],
                    [(1, 1), (3, 2), (3, 0)])

    def test_a_symmetry_that_exchanges_states(self):
        found = self.expect(TOGGLE, "a=0.5:5", [("branch", 2)], [(1, 1), (3, 2)])
        self.assertEqual(found["points"][0]["type"], "pitchfork")

    def test_crossing_branches_of_transcendental_rates(self):
        self.expect("param g = 1\nx' = tanh(g*y) - x\ny' = tanh(g*x) - y", "g=0.1:3", [("branch", 1)], [(1, 1), (3, 2)])

    def test_a_symmetry_that_is_slightly_broken_gives_no_proved_pitchfork(self):
        found = self.diagram(TOGGLE.replace("a/(1 + x^2)", "a/(1 + x^2) + 1e-18"), "a=0.5:5")
        self.assertFalse(any(point["kind"] == "branch" and point["proved"] for point in found["points"]))

    def test_a_narrow_isola(self):
        model = "param p = 0\nx' = -x*((x - 2)^2 + (p - 1.2345)^2 - 1e-10)"
        self.expect(model, "p=0:5", [("fold", 1.2345 - 1e-5), ("fold", 1.2345 + 1e-5)], [(1, 1), (3, 2), (1, 1)])

    def test_folds_that_lie_within_one_step_are_added(self):
        found = self.diagram("param p = 0\nx' = p - 1.2345 + 3e-6*(x - 1) - (x - 1)^3", "p=0:5")
        self.assertTrue(found["complete"], found["proof"])
        self.assertEqual([round(point["state"]["x"], 9) for point in found["points"]], [1.001, 0.999])

    def test_points_that_doubles_cannot_part_leave_it_open_there(self):
        found = self.diagram("param p = 0\nx' = -x*((x - 2)^2 + (p - 1.25)^2 - 1e-40)", "p=0:5")
        self.assertFalse(found["complete"])
        self.assertRegex(" ".join(found["proof"]), r"Open (at|for) p = \[?1\.2[45]")
        self.assertFalse(any(row["proved"] for row in found["intervals"]))

    def test_a_cusp_is_enclosed(self):
        found = self.diagram("param p = 0, q = 3\nx' = p - 0.3 + (q - 1.1)*(x - 1) - (x - 1)^3", "p=-3:3", "q=0:4")
        cusp, = [point for point in found["points"] if point["kind"] == "cusp"]
        self.assertTrue(cusp["proved"], found["proof"])
        for name, value in {"p": 0.3, "q": 1.1, "x": 1}.items():
            lower, upper = cusp["enclosure"][name]
            self.assertTrue(lower <= value <= upper < lower + 1e-9, cusp)

    def test_counts_ranks_and_stability_are_proved_claims(self):
        (self.folder / "m.model").write_text(CUBIC)
        verdicts = {"count(fold) == 2 and count(hopf) == 0": "holds", "count(fold) == 3": "refuted",
                    "fold[1].p < -1.9 and fold[2].x < 0": "holds",
                    "all(where(diagram, abs(p) > 2.01), stable)": "holds",
                    "interval[2].equilibria == 3 and interval[2].stable == 2": "holds"}
        (self.folder / "analysis.toml").write_text("\n".join([
            'model = "m.model"', '[runs.d]\ncommand = "diagram"\nvary = "p=-3:3"\nprove = true',
            *(f'[[claims]]\nholds = "{claim}"' for claim in verdicts)]))
        found = json.loads(self.call("verify", ".", "--json", statuses=(1,)))["claims"]
        self.assertEqual([(got["verdict"], got["evidence"]) for got in found],
                         [(verdict, "proved") for verdict in verdicts.values()])
