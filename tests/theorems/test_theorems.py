"""Known theorems are proved, and their seeded mutations, which are false by construction, never are."""
import random
import re
from fractions import Fraction

from models import HOLLING, MEDIA, SIRS, THRESHOLDS
from program import Case, evaluate

ENDEMIC, FREE = "where(equilibrium, I > 0)[1]", "where(equilibrium, I == 0)[1]"


def theorems(above, below):
    return [{"given": above, "holds": "count(equilibrium, I > 0) == 1"},
            {"given": above, "holds": "all(where(equilibrium, I == 0), unstable == 1)"},
            {"given": above, "attracts": ENDEMIC},
            {"given": below, "holds": "count(equilibrium, I > 0) == 0"},
            {"given": below, "attracts": FREE}]


def exact(counterexample):
    return {name: Fraction(value) for name, value in re.findall(r"(\w+) = ([^,]+)", counterexample)}


class Thresholds(Case):
    def test_the_threshold_theorems_are_proved_with_no_function_given(self):
        for model in THRESHOLDS:
            stable = {"given": "R0 > 1", "holds": "all(where(equilibrium, I > 0), stable)"}
            found = self.check(model, theorems("R0 > 1", "R0 <= 1") + [stable], "holds")
            self.assertIn("log(", found[2]["lyapunov"])

    def test_the_function_that_is_shown_proves_the_theorem_when_it_is_given(self):
        for model in THRESHOLDS:
            claim = {"given": "R0 > 1", "attracts": ENDEMIC}
            self.check(model, [{**claim, "lyapunov": self.verify(model, [claim])[0]["lyapunov"]}], "holds")

    def test_a_threshold_moved_by_a_sliver_is_refuted_within_the_sliver(self):
        rng = random.Random(15)
        for model, r0 in THRESHOLDS.items():
            gap = Fraction(rng.randint(1, 9), 10**rng.randint(2, 12))
            written = f"{gap.numerator}/{gap.denominator}"
            for got in self.check(model, theorems(f"{r0} > 1 - {written}", f"{r0} < 1 + {written}"), "refuted"):
                self.assertLess(abs(evaluate(r0, exact(got["counterexample"])) - 1), gap, got)

    def test_no_mutation_of_a_formula_or_a_region_is_proved(self):
        rng = random.Random(16)
        claims = []
        for _ in range(12):
            names = rng.choice(list(re.finditer(r"[a-zA-Z]+", THRESHOLDS[SIRS])))
            factor = f"(1 + {rng.randint(1, 9)}e-{rng.randint(1, 6)})"
            formula = THRESHOLDS[SIRS][:names.start()] + f"({names[0]}*{factor})" + THRESHOLDS[SIRS][names.end():]
            claims += [{"run": "r0", "value": "R0", "equals": formula}, {"invariant": f"S + I + R <= L/mu/{factor}"},
                       {"invariant": f"S + I + R >= L/(mu + d)*{factor}"}]
        self.check(SIRS, claims, "refuted")
        true = [{"run": "r0", "value": "R0", "equals": THRESHOLDS[SIRS]},
                {"invariant": "S + I + R <= L/mu and S + I + R >= L/(mu + d)"}]
        self.check(SIRS, true, "holds")

    def test_a_wrong_function_proves_nothing_and_refutes_nothing(self):
        volterra = "({0} - rest({0})*log({0}))".format
        model = list(THRESHOLDS)[2]
        claims = [{"given": "R0 > 1", "attracts": ENDEMIC, "lyapunov": f"{volterra('S')} + {weight}*{volterra('I')}"}
                  for weight in ("0", "100", "-1")]
        for got in self.check(model, claims, "holds", "sampled"):
            self.assertIn("rises at", got["not_proved"])


class Traps(Case):
    def test_a_level_function_or_one_without_a_minimum_does_not_prove(self):
        centre = "param a = 1\nx' = x*(a - y)\ny' = y*(x - 1)\ndomain x, y in [0, inf]"
        conserved = {"attracts": "where(equilibrium, x > 0)[1]", "lyapunov": "x - log(x) + y - a*log(y)", "trials": 10}
        escaping = "param a = 1\nx' = -x + a*x^2*y\ny' = -y"  # Stable, yet x*y > 2/a blows up.
        bounded = {"attracts": "equilibrium[1]", "lyapunov": "y^2", "trials": 10}
        for got in self.verify(centre, [conserved]) + self.verify(escaping, [bounded]):
            self.assertNotEqual((got["verdict"], got["evidence"]), ("holds", "proved"))

    def test_a_denominator_that_vanishes_in_the_box_stops_the_proof(self):
        model = "param a = 2, b = 1\nx' = (a - b)/(a - b) - x"
        claim = {"value": "equilibrium[1].x", "equals": "1", "for_all": "{ a = [0.5, 3] }"}
        self.assertEqual(self.verify(model, [claim])[0]["evidence"], "sampled")
        self.check(model, [{**claim, "given": "a != b"}], "holds")

    def test_zero_is_left_out_at_an_end_but_not_inside(self):
        model = "param a = 1\nx' = 1 - a*x"
        self.check(model, [{"holds": "count(equilibrium) == 1", "for_all": "{ a = [0, 1] }"}], "holds")
        got = self.check(model, [{"holds": "count(equilibrium) == 1", "for_all": "{ a = [-1, 2] }"}], "refuted")
        self.assertEqual(got[0]["counterexample"], "a = 0")

    def test_an_eigenvalue_on_the_axis_refutes_nothing(self):
        got = self.verify(SIRS, [{"given": "R0 <= 1", "holds": f"{FREE}.stable"}])[0]
        self.assertEqual((got["verdict"], got["evidence"]), ("holds", "sampled"))

    def test_an_unmet_premise_is_inconclusive(self):
        claims = [{"given": "R0 > 2 and R0 < 1", "holds": "count(equilibrium) == 7", "prove": prove}
                  for prove in ("true", None)]
        for got in self.check(SIRS, claims, "inconclusive", "sampled"):
            self.assertIn("premise", got["reason"])

    def test_a_rate_that_is_not_lipschitz_proves_no_invariance(self):
        got = self.verify("param a = 1\nx' = -a*sqrt(x)\ndomain x in [0, inf]\ninit x = 1", [{"invariant": "x > 0"}])
        self.assertNotEqual((got[0]["verdict"], got[0]["evidence"]), ("holds", "proved"))


class OtherKinds(Case):
    def test_the_paradox_of_enrichment(self):
        hopf, exists = "(e + d*h)/(a*h*(e - d*h))", "e > d*h and K > d/(a*(e - d*h))"
        self.check(HOLLING, [{"given": exists, "holds": f"where(equilibrium, P > 0)[1].stable == (K < {hopf})"},
                             {"run": "diagram", "given": f"e > d*h and {hopf} > 0.1 and {hopf} < 20",
                              "value": "hopf[1].K", "equals": hopf},
                             {"given": "e*a*K/(1 + a*h*K) < d", "attracts": "where(equilibrium, N > 0)[1]"}],
                   "holds", vary="K=0.1:20")
        self.check(HOLLING, [{"given": exists, "attracts": "where(equilibrium, P > 0)[1]"}], "refuted")

    def test_signs_of_elasticities(self):
        self.check(SIRS, [{"run": "r0", "holds": "elasticity.b == 1 and elasticity.g < 0 and elasticity.mu < -1"},
                          {"given": "R0 > 1", "at": ENDEMIC, "holds": "elasticity(I, w) > 0"}], "holds")
        self.check(SIRS, [{"run": "r0", "holds": "elasticity.g > -0.999"}], "refuted")

    def test_an_exponential_over_a_bounded_box(self):
        # R0 = b/0.00044.
        claims = [{"holds": holds, "for_all": "{ b = [0.0005, 0.002], m = [0.001, 0.05] }"}
                  for holds in ("count(equilibrium, I > 0) == 1", "all(where(equilibrium, I > 0), stable)")]
        self.check(MEDIA, claims, "holds")
        self.check(MEDIA, [{**claims[0], "for_all": "{ b = [0.000439, 0.002], m = [0.001, 0.05] }"}], "refuted")
        growth = "param a = 1\nx' = exp(a) - 3*a - x"  # Its least value is 3 - 3 log 3 = -0.29584, at a = log 3.
        found = self.check(growth, [{"holds": "equilibrium[1].x > -0.2959", "for_all": "{ a = [-5, 5] }"}], "holds")
        self.assertIn("bisection", found[0]["proof"])
        self.check(growth, [{"holds": "equilibrium[1].x > -0.2958", "for_all": "{ a = [-5, 5] }"}], "refuted")


class Sampling(Case):
    """The rates have a kink, so no algebra can help."""
    MODEL = "param a = 2, b = 1\nx' = x*(a - b - abs(x))\ndomain x in [0, inf]\ninit x = 1"

    def refuted_at(self, claim):
        got = self.check(self.MODEL, [{"prove": None, "for_all": "{ a = [0.1, 10] }", **claim}], "refuted", "sampled")
        return float(exact(got[0]["counterexample"])["a"])

    def test_the_set_values_are_tried(self):
        self.assertEqual(self.refuted_at({"holds": "a != 2"}), 2)

    def test_the_edge_of_the_premise_is_approached(self):
        self.assertTrue(0.9999 < self.refuted_at({"given": "a > 0.9999", "holds": "count(equilibrium) == 2"}) <= 1)

    def test_a_threshold_is_followed(self):
        self.assertTrue(1 < self.refuted_at({"holds": "count(equilibrium) == if(a > 1.001, 2, 1)"}) <= 1.001)

    def test_the_margin_is_minimised(self):
        self.assertAlmostEqual(self.refuted_at({"holds": "(equilibrium[1].x - 4.321)^2 > 1e-7"}), 5.321, 2)

    def test_the_table_shows_the_evidence_and_why_there_is_no_proof(self):
        self.write(self.MODEL, [{"id": "some", "holds": "count(equilibrium) >= 1"}])
        table = self.call("verify", ".")
        self.assertRegex(table, r"holds +sampled \(\d+\) +some")
        self.assertIn("some is not proved: the rates have a kink", table)

    def test_regions_and_attractors_are_sampled(self):
        box = {"for_all": "{ a = [1.5, 3] }"}
        true = [{**box, "invariant": "x <= 2"}, {**box, "attracts": "equilibrium[1]"}]
        false = [{**box, "invariant": "x <= 1.5"}, {**box, "attracts": "equilibrium[2]"}]
        self.check(self.MODEL, true, "holds", "sampled")
        self.check(self.MODEL, false, "refuted", "sampled")

    def test_a_cycle_around_a_stable_state_refutes(self):
        # In polar form r' = -r (r^2 - 1)(r^2 - 4)/4 around (5, 5): the circle r = 2 attracts.
        model = ("param w = 1\nlet u = x - 5, v = y - 5\nlet g = -(u^2 + v^2 - 1)*(u^2 + v^2 - 4)/4\n"
                 "x' = g*u - w*v\ny' = g*v + w*u")
        got = self.check(model, [{"attracts": "equilibrium[1]", "for_all": None}], "refuted", "sampled")
        self.assertIn("oscillating", got[0]["reason"])


class Mistakes(Case):
    def test_each_names_its_line_and_its_remedy(self):
        for claim, words in [({"holds": "R0 > 0", "lyapunov": "S"}, "needs 'attracts'"),
                             ({"invariant": "S + I"}, "needs a condition on the states"),
                             ({"invariant": "S <= rest(S)"}, "'rest' belongs"),
                             ({"invariant": "S >= 0", "holds": "R0 > 0"}, "cannot stand beside"),
                             ({"holds": "R0 > 0", "given": "b"}, "'given' needs a condition"),
                             ({"attracts": "where(equilibrium, I > 0)"}, "say which one"),
                             ({"attracts": "disease_free", "run": "r0"}, "a run of the command equilibria"),
                             ({"holds": "R0 > 0", "for_all": "{ b = [inf, inf] }"}, "range is empty")]:
            self.write(SIRS, [claim])
            message = self.call("verify", ".", statuses=(2,))
            self.assertRegex(message, r"analysis.toml:\d+")
            self.assertIn(words, message)
