"""Files as people save them, and text as it is pasted from a paper."""
import json

from program import Program

MODEL = "# Größe\nparam μ = 2, k = 3\nx' = μ - k*x^2\ndomain x in [0, inf]\n"
ANALYSIS = """title = "Größe"
model = "m.model"
[runs.r]
command = "equilibria"
[[claims]]
id = "root"
run = "r"
value = "equilibrium[1].x^2"
equals = "μ/k - 0*k"
"""
ROWS = "μ,k\n0.5,2\n4.5,0.5\n"
ROOT = (2 / 3) ** 0.5


def savings(text):
    yield b"\xef\xbb\xbf" + text.encode()
    yield text.encode("utf-16")
    yield b"\xfe\xff" + text.encode("utf-16-be")
    yield text.replace("μ", "µ").encode("cp1252")
    for old, new in [("\n", "\r\n"), ("\n", "\r"), (" = ", "\t=\t"), (" = ", "\u00a0=\u00a0"), ("μ", "µ")]:
        yield text.replace(old, new).encode()
    yield text.rstrip().encode()


def pastings(text):
    for old, new in [(" - ", " − "), ("*", "·"), ("*", "×"), ("^2", "²"), ("'", "′"), ("'", "’")]:
        yield text.replace(old, new).encode()


class Typing(Program):
    def test_models(self):
        for content in [*savings(MODEL), *pastings(MODEL)]:
            with self.subTest(content):
                self.assertAlmostEqual(self.report(content, "equilibria")["equilibria"][0]["state"]["x"], ROOT, 14)

    def test_analyses(self):
        self.write("m.model", MODEL)
        for content in [*savings(ANALYSIS), *pastings(ANALYSIS)]:
            with self.subTest(content):
                self.write("analysis.toml", content)
                self.bifold("verify analysis.toml")

    def test_numbers_pasted_into_an_analysis(self):
        self.write("m.model", "param a = 1\nx' = a - x\n")
        head = 'model = "m.model"\n[runs.r]\ncommand = "equilibria"\nset = { a = %s }\n[[claims]]\nid = "x"\nrun = "r"\n'
        for number, test in [("−0.5", "equals = −5e−1"), ("-0.5", 'printed = "−0.50"')]:
            with self.subTest(test):
                self.write("analysis.toml", head % number + f'value = "equilibrium[1].x"\n{test}\n')
                self.bifold("verify analysis.toml")
        self.write("analysis.toml", head % "1" + "holds = “count(stable) == 1”\n")
        self.assertIn("quotation marks", self.refusal("verify analysis.toml"))
        self.write("analysis.toml", head % "0.5" + 'value = "a"\nequals = 0,5\n')
        self.assertIn("decimal", self.refusal("verify analysis.toml"))

    def test_tables(self):
        self.write("m.model", MODEL)
        others = ["μ;k\n0,5;2\n4,5;0,5\n", "Sets of 2020\n\nμ,k\n0.5,2\n,\n\n4.5,0.5\n", ROWS.replace(",", "\t"),
                  "μ,k\n5e−1,\u00a02\n4.5,5×10⁻¹\n"]
        for content in [*savings(ROWS), *others]:
            with self.subTest(content):
                self.write("rows.csv", content)
                self.bifold("sweep m.model equilibria --rows rows.csv --value equilibrium[1].x -o out.csv")
                header, *rows = [line.split(",") for line in self.read("out.csv").decode().splitlines()]
                values = [round(float(row[header.index("equilibrium[1].x")]), 12) for row in rows]
                self.assertEqual(values, [0.5, 3])

    def test_what_is_ambiguous_is_named(self):
        for rate, cause in [("0,5 - x", "0.5"), ("1 - 2x", "*")]:
            self.write("m.model", f"x' = {rate}\n")
            self.assertIn(cause, self.refusal("info m.model").splitlines()[0])

    def test_the_locale_changes_nothing(self):
        self.write("m.model", MODEL)
        outputs = set()
        for locale in ["C", "C.UTF-8", "de_DE.UTF-8", "tr_TR.ISO-8859-9"]:
            done = self.bifold("diagram m.model --vary k=0.5:2.5 --json -o out.csv", LC_ALL=locale)
            self.assertFalse(json.loads(done.stdout)["partial"])
            outputs.add((done.stdout, self.read("out.csv")))
        self.assertEqual(len(outputs), 1)
