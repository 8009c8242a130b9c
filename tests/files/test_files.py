"""Held states, events, tables, counters and the reachable region, through the program. Values are worked by hand."""
import json
import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = os.environ["BIFOLD_PROGRAM"]
MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'
TIME = '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>'


def event(name, time, target, value, parts="", early="true", persistent="true", trigger=None):
    trigger = trigger or f"<apply><geq/>{TIME}<cn>{time}</cn></apply>"
    return (f'<event id="{name}" useValuesFromTriggerTime="{early}">'
            f'<trigger initialValue="false" persistent="{persistent}">{MATH.format(trigger)}</trigger>{parts}'
            f'<listOfEventAssignments><eventAssignment variable="{target}">{MATH.format(value)}</eventAssignment>'
            '</listOfEventAssignments></event>')


def part(name, number):
    return f"<{name}>{MATH.format(f'<cn>{number}</cn>')}</{name}>"


def sbml(*events):
    """x' = k - x from 0, with k = 1; and a species of concentration 3 in a compartment of size 1."""
    return ('<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>'
            '<listOfCompartments><compartment id="c" size="1" constant="false"/></listOfCompartments>'
            '<listOfSpecies><species id="S" compartment="c" initialConcentration="3" hasOnlySubstanceUnits="false" '
            'boundaryCondition="false" constant="false"/></listOfSpecies><listOfParameters>'
            + "".join(f'<parameter id="{n}" value="{v}" constant="false"/>' for n, v in zip("xky", (0, 1, 0))) +
            '</listOfParameters><listOfRules><rateRule variable="x">'
            + MATH.format("<apply><minus/><ci>k</ci><ci>x</ci></apply>") +
            f'</rateRule></listOfRules><listOfEvents>{"".join(events)}</listOfEvents></model></sbml>')


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def call(self, *words, status=0):
        done = subprocess.run([PROGRAM, *words], cwd=self.folder, capture_output=True, text=True, timeout=60)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout + (done.stderr if status == 2 else "")

    def text(self, source, words, name="m.model", status=0):
        (self.folder / name).write_text(source)
        command, *options = words.split()
        return self.call(command, name, *options, status=status)

    def answer(self, source, words, name="m.model", status=0):
        return json.loads(self.text(source, words + " --json", name, status))

    def end(self, source, until, name="m.model", options=""):
        got = self.answer(source, f"simulate --until {until} --samples 1 {options}", name)
        return {key: values[-1] for key, values in {**got["quantities"], **got["states"]}.items()}

    def rests(self, source, options="", name="m.model", state="x"):
        rows = self.answer(source, "equilibria " + options, name)["equilibria"]
        return sorted(round(row["state"][state], 9) for row in rows)


class Holding(Case):
    def test_a_held_let_leaves_equal_formulas_alone(self):
        self.assertEqual(self.rests("let a = 2\nx' = a - 2*x", "--hold a=6"), [3])
        self.assertEqual(self.rests("a=2\nx'=a-2*x", "--hold A=6", "m.ode"), [3])
        self.assertEqual(self.rests("let n = x + 1\nx' = 2*n - (x + 1)\ninit x = 4", "--hold n"), [9])

    def test_a_refusal_names_the_stimulus_and_the_options(self):
        source = "let pulse = if(t > 5, 2, 1)\nlet total = pulse + 1\nx' = total - x"
        self.assertRegex(self.text(source, "equilibria", status=2), "through 'pulse'.*--hold t=0.*--hold pulse=")
        self.assertEqual(self.rests(source, "--hold t=6"), [3])
        self.assertEqual(self.rests("param t = 4\nx' = t - x", "--hold t=0"), [4])
        self.assertEqual(self.rests("x'=t-x\n@ t0=1", "--hold t=0.5", "m.ode"), [0.5])
        self.assertIn("did you mean 'pulse'", self.text(source, "equilibria --hold puls", status=2))

    def test_a_trajectory_is_laid_over_the_fast_subsystem(self):
        source = "x' = z + x - x^3\nz' = -0.01*x\ninit x = 1"
        self.text(source, "simulate --until 500 -o run.h5")
        got = self.answer(source, "diagram --vary z=-1:1 --plot f.svg --overlay run.h5")
        self.assertAlmostEqual(got["points"][1]["parameters"]["z"], 2 / 27**0.5)
        self.assertIn("trajectory", (self.folder / "f.svg").read_text())


class LongRun(Case):
    def test_counters_are_named_and_their_growth_is_given(self):
        source = "x' = 2 - x\nc' = 3*x\narea' = c"
        self.assertRegex(self.text(source, "equilibria"), "(?s)keep moving one way.*c, area.*--no-counters")
        row, = self.answer(source, "equilibria --no-counters")["equilibria"]
        self.assertEqual((row["state"], row["quantities"]), ({"x": 2}, {"c_rate": 6}))

    def test_an_empty_answer_says_where_the_trajectory_goes(self):
        self.assertIn("comes to rest at -1", self.text("x' = -1 - x\ndomain x in [0, 5]", "equilibria"))
        self.assertIn("blows up near t = 1.571", self.text("x' = 1 + x^2", "equilibria"))

    def test_a_closed_epidemic_ends_at_its_final_size(self):
        got = self.answer("S' = -2*S*I\nI' = 2*S*I - I\ninit S = 0.99, I = 0.01", "equilibria")
        left, = [row["state"]["S"] for row in got["families"] if row["from_init"]]
        self.assertAlmostEqual(math.log(left / 0.99), -2 * (1 - left), 6)

    def test_calcium_stays_positive_through_the_voltage(self):
        source = "v' = -(v + 60) - (v - 100)\nx' = -0.02*(v - 100) - 2*x/(1 + x) - 0.4*x\ninit v = -60"
        self.assertEqual(self.rests(source), [round(-1 - 5**0.5, 9), round(5**0.5 - 1, 9)])
        self.assertIn("out of reach", self.text(source, "equilibria"))
        self.assertEqual(self.rests(source, "--reachable"), [round(5**0.5 - 1, 9)])

    def test_a_switch_is_no_gate_and_an_amplitude_no_concentration(self):
        self.assertEqual(self.rests("x' = -x*(x - 2)*(x - 3)\ninit x = 0.5", "--reachable"), [0, 2, 3])
        self.assertNotIn("out of reach", self.text("x' = x - x^3\ninit x = 0.5", "equilibria"))
        self.assertNotIn("out of reach", self.text("x' = tanh(2*y) - x\ny' = tanh(2*x) - y", "equilibria"))
        self.assertEqual(len(self.rests("x' = y\ny' = x - x^3 - x*y", "--reachable")), 3)

    def test_no_model_is_called_bistable_for_what_is_out_of_reach(self):
        source = "param a = 1\nx' = x*(x + 2)*(a - x)\ninit x = 1"
        self.assertNotIn("bistable", self.text(source, "diagram --vary a=1:2"))
        row, = self.answer(source, "diagram --vary a=1:2")["intervals"]
        self.assertEqual((row["stable"], row["reachable_stable"]), (2, 1))

    def test_each_sample_of_a_sweep_has_its_own_bounds(self):
        got = self.answer("param a = 1\nx' = a - x\ninit x = 1",
                          "sweep equilibria --reachable --grid a=-1:1:2 --value n=count(stable)")
        self.assertEqual([row["quantities"]["n"] for row in got["samples"]], [1, 1])


class Events(Case):
    def test_each_method_makes_the_resets(self):
        for options in ("", "--method rk4 --step 0.3", "--method euler --step 0.3"):
            end = self.end("x' = 1\nn' = 0\nwhen x >= 1: x = 0, n = n + 1", 7.5, options=options)
            self.assertEqual((end["n"], round(end["x"], 7)), (7, 0.5))

    def test_an_equality_fires_once_for_each_zero(self):
        self.assertEqual(self.end("n' = 0\nwhen mod(t, 0.1) == 0: n = n + 1", 10.05)["n"], 100)
        self.assertEqual(self.end("n' = 0\nwhen mod(t, 10) == 5: n = n + 1", 99)["n"], 10)

    def test_arrays_and_simultaneous_doses(self):
        source = "u[i in 1..3]' = i\nn' = 0\nwhen[i in 1..3] u[i] > 1: u[i] = 0, n = n + 1"
        self.assertEqual(self.end(source, 2.1)["n"], 2 + 4 + 6)
        self.assertEqual(self.end("x' = 0\nwhen t >= 1: x = x + 1\nwhen t >= 1: x = x + 2", 2)["x"], 3)

    def test_what_never_ends_is_told(self):
        cascade = "x' = 0\nwhen t > 1 and x < 1: x = 2\nwhen x > 1: x = 0"
        self.assertIn("without end", self.text(cascade, "simulate --until 2", status=2))
        ball = "y' = v\nv' = -2\ninit y = 1\nwhen y < 0: v = -v/2"
        got = self.answer(ball, "simulate --until 4", status=3)
        self.assertAlmostEqual(got["t"][-1], 3, 6)
        self.assertIn("ever more often", got["notes"][0])
        self.assertIn("ever more often", self.text("x' = 1\nwhen x > 1: x = 1", "simulate --until 2", status=3))

    def test_a_dwindling_margin_ends_by_itself(self):
        """The gap closes in the times 1/2, 1/4, ..., so the last reset is at t = 1."""
        source = "x' = 1\ny' = -1\ninit x = 1, y = 2\nwhen x > y: x = 1"
        self.assertAlmostEqual(self.end(source, 1.7)["x"], 1.7)

    def test_global_resets_in_turn_and_sets_parameters(self):
        source = "par a=1\n!b=2*a\nx'=b-1\ny'=0\nglobal 1 x-1 {a=3;x=5;y=x+a}\nglobal 0 t {x=.5}"
        end = self.end(source, 1, "m.ode")
        self.assertEqual((round(end["x"], 7), end["y"]), (7.5, 6))
        self.assertAlmostEqual(self.end(self.text(source.split("\nglobal 0")[0], "convert", "m.ode"), 2)["x"], 10)
        got = self.answer("par a=1\nx'=a-x\nglobal 1 t-1 {a=2}", "equilibria --set a=4", "m.ode")
        self.assertEqual(got["equilibria"][0]["state"], {"x": 4})
        self.assertIn("flow between events", got["warnings"][0])

    def test_sbml_delays_priorities_persistence_and_sizes(self):
        def end(*events):
            return self.end(sbml(*events), 5, "m.xml")

        x, wait = "<ci>x</ci>", part("delay", 2)
        self.assertAlmostEqual(end(event("e", 1, "y", x, wait))["y"], 1 - math.exp(-1))
        self.assertAlmostEqual(end(event("e", 1, "y", x, wait, early="false"))["y"], 1 - math.exp(-3))
        brief = f"<apply><lt/>{TIME}<cn>1</cn></apply>"
        self.assertEqual([end(event("e", 0, "y", "<cn>7</cn>", wait, persistent=stays, trigger=brief))["y"]
                          for stays in ("true", "false")], [7, 0])
        self.assertEqual(end(event("a", 1, "y", "<cn>1</cn>", part("priority", 1)),
                             event("b", 1, "y", "<cn>2</cn>", part("priority", 2)))["y"], 1)
        self.assertEqual(end(event("e", 1, "c", "<cn>2</cn>"))["S"], 1.5)
        self.assertIn("'e' has a delay", self.text(sbml(event("e", 1, "y", x, wait)), "convert", "m.xml", 2))


class Tables(Case):
    def test_a_rate_from_data(self):
        (self.folder / "d.csv").write_text("day;other;rate\n0;9;0\n1;9;2,0\n3;9;2\n4;9;1\n")
        source = 'table f = {}("d.csv", "day", "rate")\nx\' = f(t)'
        self.assertAlmostEqual(self.end(source.format("linear"), 6)["x"], 1 + 4 + 1.5 + 2, 7)
        self.assertAlmostEqual(self.end(source.format("smooth"), 0.5)["x"], 2 * (1 / 8 - 1 / 32), 7)
        self.assertEqual(self.rests('table f = linear("d.csv", day, rate)\nx\' = 1.5 - f(x)'), [0.75, 3.5])

    def test_a_stored_result_holds_the_numbers(self):
        (self.folder / "d.csv").write_text("0,0\n1,2.125\n")
        self.text('table f = "d.csv"\nx\' = f(t)', "simulate --until 1 -o a.h5")
        self.assertIn(b"1,2.125", (self.folder / "a.h5").read_bytes())
        self.assertIn("model's folder", self.text('table f = "../d.csv"\nx\' = f(t)', "info", status=2))

    def test_xppaut_tables(self):
        for rule, value in (("", 2.5), ("i", 1), ("s", 2.25)):
            (self.folder / "Sq.tab").write_text(f"{rule}4\n0\n3\n0\n1\n4\n9\n")
            self.assertEqual(self.rests("table f Sq.tab\nx'=f(1.5)-x", name="m.ode"), [value])
        self.assertEqual(self.rests("par a=1\ntable f % 3 0 2 a*t^2\nx'=14-f(x)", "--set a=2", "m.ode"), [3])
        self.assertEqual(self.rests("table f % 200001 0 200000 t^2\nx'=6.5-f(x)", name="m.ode"), [2.5])


class Layouts(Case):
    def test_what_xppaut_ignores_gets_a_warning(self):
        for line in ("v(0)  = -54", "param v(0)=-54"):
            got = self.answer(f"v'=0\n{line}", "info", "m.ode")
            self.assertEqual((got["states"], len(got["warnings"])), ({"v": 0}, 1))
        self.assertEqual(len(self.answer("v[1...3]'=1", "info", "m.ode")["states"]), 3)
        self.assertEqual(self.rests("x'=1-x\nold=delay(x,2)\naux gap=x-old", name="m.ode"), [1])

    def test_a_web_page_is_called_what_it_is(self):
        for name in ("m.ode", "m.xml", "m.model"):
            self.assertIn("web page", self.text("\n<!DOCTYPE html>\n<html></html>", "info", name, 2))
