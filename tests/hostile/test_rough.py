"""Rates with kinks, jumps, poles, gaps, angles and idle parts. Each expected value is worked out by hand."""
import csv
import math

from program import Program

SIR = "param b = 2, e = 0\nS' = 1 - S - {0}\nI' = {0} - I\ninit S = 1, I = 0.1\ninfected I\n"


class Rough(Program):
    def counts(self, rate, values):
        """The stability of each equilibrium that the diagram has at each value of a."""
        found = self.report(f"param a = 0.5\nx' = {rate}", "diagram --vary a=-1:2 -o out.csv", {0, 3})
        rows = list(csv.DictReader(self.read("out.csv").decode().splitlines()))
        steps = [(p, q) for p, q in zip(rows, rows[1:]) if p["branch"] == q["branch"]]
        return found, [sorted(p["stable"] for p, q in steps if (float(p["a"]) < a) != (float(q["a"]) < a))
                       for a in values]

    def test_no_special_point_is_invented(self):
        for rate, left, right in [("a - abs(x)", [], ["0", "1"]), ("min(a, x) - 2*x", ["1"], ["1"]),
                                  ("a - x + if(x > 0, 1, 0)", ["1", "1"], ["1"]), ("sign(a) - x", ["1"], ["1"]),
                                  ("a - 1/x", ["0"], ["0"]), ("1/a - x", ["1"], ["1"]), ("a - sqrt(x)", [], ["1"]),
                                  ("sqrt(a) - x", [], ["1"]), ("1 - x", ["1"], ["1"])]:
            with self.subTest(rate):
                found, counts = self.counts(rate, [-0.4321, 0.4321])
                self.assertEqual((found["points"], found["partial"], counts), ([], False, [left, right]))
                self.assertEqual("do not use a" in " ".join(found["notes"]), rate == "1 - x")

    def test_a_corner_is_turned(self):
        self.assertEqual([branch["ends"] for branch in self.counts("a - abs(x)", [])[0]["branches"]], [["range"] * 2])

    def test_branches_that_merge_at_a_kink_count_once(self):
        self.assertEqual(self.counts("a*x - x*abs(x)^0.5", [-0.4321, 0.4321])[1], [["1"], ["0", "1", "1"]])

    def test_one_stable_side_is_not_stability(self):
        for rate, stable in [("-abs(x)", None), ("if(x > 0, 1, 0) - x", None), ("-2*x - abs(x)", True)]:
            self.assertIs(self.report(f"x' = {rate}", "equilibria")["equilibria"][-1]["stable"], stable, rate)
        self.assertEqual(self.counts("a*x/4 - abs(x)", [0.4321])[1], [[""]])

    def test_a_hopf_point_on_a_kink_has_no_criticality(self):
        # The cubic term alone is supercritical, but x|x| outweighs it.
        found = self.report("param a = 0\nx' = a*x - y + x*abs(x) - x^3\ny' = x", "diagram --vary a=-1:1")
        self.assertEqual([point["criticality"] for point in found["points"]], ["degenerate"])

    def test_a_kink_on_the_edge_has_the_slope_of_the_inside(self):
        for incidence in ["b*S*max(0, I)", "b*S*max(I, 0)", "if(I > 0, b*S*I, 0)", "max(0, b*S*I)"]:
            with self.subTest(incidence):
                self.assertAlmostEqual(self.report(SIR.format(incidence), "r0")["r0"], 2, 13)
                bounded = SIR.format(incidence) + "domain S, I in [0, inf]"
                self.assertEqual([e["stable"] for e in self.report(bounded, "equilibria")["equilibria"]], [False, True])
                [point] = self.report(bounded, "diagram --vary b=0.3:3")["points"]
                self.assertEqual((point["kind"], point["direction"]), ("branch", "forward"))
                self.assertAlmostEqual(point["parameters"]["b"], 1, 12)
        self.write("m.model", SIR.format("b*S*sqrt(max(0, I))"))
        self.assertIn("no finite slope", self.refusal("r0 m.model"))

    def test_two_parameters(self):
        for rate in ["a - x^2 + abs(b)", "a - x^2 + sign(b)", "a + x^2/b", "a - x^2 + sqrt(b)", "a - x^2"]:
            found = self.report(f"param a = 0, b = 0.5\nx' = {rate}", "diagram --vary a=-3:3 --vary b=-1:1", {0, 3})
            self.assertEqual([point["kind"] for point in found["points"]], ["fold"], rate)
            self.assertEqual("do not use b" in " ".join(found["notes"]), "b" not in rate)

    def test_rates_without_a_value(self):
        for command in ["equilibria", "diagram --vary a=0:1"]:
            self.assertIn("'x'", self.report("param a = 1, b = -1\nx' = a - x + sqrt(b)", command, 3)["notes"][0])

    def test_a_course_that_cannot_go_on_is_partial(self):
        for rate in ["x^2 + 1", "1/(1 - x)", "log(x)", "sqrt(1 - t)", "if(x > 1, -1, 1)"]:
            self.assertLess(self.report(f"x' = {rate}", "simulate --until 3", 3)["t"][-1], 1.6)

    def test_removable_points(self):
        for rate, root, slope in [("log(1 + x)/x - 1", 0, -1 / 2), ("(x - 1)/log(x) - 1", 1, 1 / 2),
                                  ("(1 - cos(x))/x^2 - 0.5 + x", 0, 1), ("x - 2*sqrt(x)^2", 0, -1),
                                  ("x/(exp(x) - 1) + 800 - x", 800, -1)]:
            with self.subTest(rate):
                [found] = self.report(f"x' = {rate}", "equilibria")["equilibria"]
                self.assertAlmostEqual(found["state"]["x"], root, 12)
                self.assertAlmostEqual(found["eigenvalues"][0][0], slope, 12)

    def test_forcing_that_is_switched_off(self):
        seasonal = SIR.format("b*(1 + e*cos(t))*S*I") + "domain S, I in [0, inf]"
        self.assertAlmostEqual(self.report(seasonal, "r0")["r0"], 2, 13)
        [point] = self.report(seasonal, "diagram --vary b=0.3:3 -o a.h5")["points"]
        self.assertAlmostEqual(point["parameters"]["b"], 1, 12)
        self.bifold("compare a.h5 a.h5")
        for words in ["equilibria m.model --set e=0.1", "diagram m.model --vary e=0:1",
                      "sweep m.model r0 --grid e=0:1:3 --value R0"]:
            self.assertIn("depends on the time", self.refusal(words))

    def test_angles_are_searched_for_one_turn(self):
        for angle, turn in [("x", 2 * math.pi), ("2*pi*x/24", 24)]:
            found = self.report(f"x' = v\nv' = -v - sin({angle})\ninit x = {2.2 * turn}", "equilibria", 3)
            self.assertEqual([round(e["state"]["x"] / turn, 12) for e in found["equilibria"]], [2.5, 2])
            self.assertIn("periodic in x", found["notes"][0])
        self.assertFalse(self.report("x' = sin(x)", "equilibria --prove", 3)["complete"])
        self.assertEqual(len(self.report("x' = sin(x) - x/10", "equilibria")["equilibria"]), 7)

    def test_states_that_cancel_to_nearly_nothing_make_no_twins(self):
        # A ring of n cells has the rest state, and a bump centred on each cell and between each two.
        ring = "u[i in 1..20]' = -u[i] + tanh(0.25*sum(j in 1..20, cos(0.31415926*(i - j))*u[j]))\ninit u[1] = 0.5"
        found = self.report(ring, "equilibria")["equilibria"]
        self.assertEqual((len(found), sum(e["stable"] is True for e in found)), (41, 20))

    def claims(self, run, *claims):
        self.write("a.toml", f'model = "m.model"\n[runs.r]\n{run}\n' + "".join(
            f'[[claims]]\nid = "c{k}"\nrun = "r"\nholds = "{holds}"\nexpect = "{verdict}"\n'
            for k, (holds, verdict) in enumerate(claims)))
        return "verify a.toml"

    def test_stable_eigenvalues_of_a_large_model_have_no_sure_numbers(self):
        # The eigenvalues are about 20 - (k pi)^2.
        self.write("m.model", "size n = 500\nlet u[0] = 0\nlet u[n+1] = 0\n"
                   "u[i in 1..n]' = (n+1)^2*(u[i-1] - 2*u[i] + u[i+1]) + 20*u[i]")
        self.bifold(self.claims('command = "equilibria"', ("equilibrium[1].eigenvalue[1].re > 10", "holds"),
                                ("equilibrium[1].eigenvalue[2].re < -10", "inconclusive")))

    def test_a_mistyped_coefficient(self):
        self.write("m.model", "param a = 1\nx' = a - x^2")
        words = self.claims('command = "diagram"\nvary = { a = [-1, 1] }', ("fold[1].coefficient.quadratc < 0", "holds"))
        self.assertIn("did you mean 'quadratic'", self.refusal(words))
