"""The forms in which formulas are given. Their values are worked by hand."""
import json

from models import HOLLING, MEDIA, SIRS
from program import CASES, Case, evaluate


class Derive(Case):
    def test_formulas_are_factored_and_keep_their_sums(self):
        got = json.loads(self.derive(SIRS, "--for", "b", "--json"))
        self.assertEqual(got["r0"], "L*b/(mu*(mu + g + d))")
        self.assertEqual((got["F"], got["V"]), ({"I": {"I": "L*b/mu"}}, {"I": {"I": "mu + g + d"}}))
        self.assertEqual(got["elasticities"]["g"], "-g/(mu + g + d)")
        self.assertEqual(got["points"], [{"kind": "branch", "value": "mu*(mu + g + d)/L"}])
        self.assertEqual([rest["state"]["S"] for rest in got["equilibria"]], ["L/mu", "(mu + g + d)/b"])
        self.assertFalse(evaluate(got["backward_if"], {}))

    def test_without_a_parameter_a_point_has_a_condition(self):
        points = json.loads(self.derive(HOLLING, "--json"))["points"]
        hopf = next(point["condition"] for point in points if point["kind"] == "hopf")
        values = {"r": 1, "a": 2, "h": 1, "e": 3, "d": 1}
        self.assertEqual(evaluate(hopf, {**values, "K": 1}), 0)  # K = (e + d h)/(a h (e - d h))
        self.assertNotEqual(evaluate(hopf, {**values, "K": 2}), 0)

    def test_a_cubic_is_given_as_its_polynomial(self):
        got = json.loads(self.derive("param a = 1, b = 0.1\nx' = b + a*x - x^3", "--for", "a", "--json"))
        self.assertEqual(got["equilibria"], [{"polynomial": {"x": "x^3 - a*x - b"}, "state": {"x": "x"}}])
        self.assertEqual([round(evaluate(point["value"], {"b": 2}), 9) for point in got["points"]], [3])

    def test_what_has_no_closed_form_is_named_and_the_rest_is_given(self):
        got = json.loads(self.derive(MEDIA, "--for", "b", "--json"))
        self.assertEqual(got["r0"], "L*b/(mu*(mu + g))")
        self.assertIn("closed form", " ".join(got["notes"]))
        self.assertFalse(got["partial"])

    def test_latex(self):
        latex = self.derive(SIRS.replace("g", "g_h"), "--latex")
        self.assertIn(r"R_{0} = \frac{L\,b}{\mu\,\left(\mu + g_{h} + d\right)}", latex)
        self.assertEqual(latex.count("{"), latex.count("}"))

    def test_a_stored_derivation_is_shown_compared_and_exported(self):
        shown = self.derive(SIRS, "--for", "b", "-o", "a.h5")
        self.assertEqual(self.call("show", "a.h5"), shown)
        self.call("compare", "a.h5", "a.h5")
        self.derive(SIRS.replace("(mu + g + d)*I", "(mu + g)*I"), "--for", "b", "-o", "b.h5")
        self.assertIn("R0", self.call("compare", "a.h5", "b.h5", statuses=(1,)))
        self.call("export", "a.h5", "-o", "a.csv")
        self.assertIn("L*b/(mu*(mu + g + d))", (self.folder / "a.csv").read_text())

    def test_mistakes(self):
        model = CASES / "formulas_cholera.model"
        self.assertIn("did you mean 'beta'", self.call("derive", model, "--for", "betta", statuses=(2,)))
        (self.folder / "wide.model").write_text("size n = 40\nparam k = 1\nu[i in 1..n]' = 1 - k*u[i]")
        self.assertIn("more than 24 states", self.call("derive", "wide.model", statuses=(3,)))
