"""Past each limit of docs/reference/limits.md comes a refusal that names it."""
from program import FOLD, Program

DEEP = 200_000


def nested(depth):
    return "(" * depth + "1" + ")" * depth


class Limits(Program):
    def test_nesting(self):
        self.write("m.model", FOLD)
        claim = 'model = "m.model"\n[runs.r]\ncommand = "equilibria"\n[[claims]]\nid = "a"\nrun = "r"\nholds = "%s"\n'
        for name, content in [("a.model", "x' = " + nested(DEEP)), ("a.ode", "x'=" + nested(DEEP)),
                              ("a.toml", claim % nested(DEEP)), ("a.toml", "a = " + "[" * DEEP),
                              ("a.toml", "a = " + "{b = " * DEEP), ("a.toml", "a" + ".a" * DEEP + " = 1"),
                              ("a.toml", "[a" + '."a"' * DEEP + "]")]:
            with self.subTest(content[:20]):
                self.write(name, content)
                self.assertIn("nested", self.refusal(["verify" if name == "a.toml" else "info", name]))
        for option in ["--set", "--let"]:
            message = self.refusal(["info", "m.model", option, ("a=" if option == "--set" else "b=") + nested(60_000)])
            self.assertIn("nested", message)

    def test_dots_in_texts_are_no_keys(self):
        self.write("m.model", FOLD)
        dots = "." * 40
        self.write("a.toml", f'# {dots}\ntitle = """a"\n{dots}""""\nsource = "\\"{dots}"\nmodel = "m.model"\n[runs.r]\n'
                   f'command = "equilibria"\n[[claims]]\nid = "a"\nsays = \'{dots}\'\nrun = "r"\nholds = "a == 1"\n')
        self.bifold("verify a.toml")

    def test_sizes(self):
        for model, cause in [("size n = 2000000000\nu[i in 1..n]' = -u[i]", "up to 1e9"),
                             ("u[i in 1..1e5]' = sum(j in 1..1e5, i*0)", "too large"),
                             ("#" * (65 << 20), "64 MB")]:
            self.write("m.model", model)
            self.assertIn(cause, self.refusal("info m.model"))

    def test_functions_that_double(self):
        levels = "".join(f"f{k}(x)=f{k - 1}(2*x)+f{k - 1}(3*x+1)\n" for k in range(1, 40))
        for name in ["m.model", "m.ode"]:
            self.write(name, f"f0(x)=x+1\n{levels}x'=f39(x)\n")
            self.assertIn("too large", self.refusal(["info", name]))

    def test_functions_that_only_repeat_are_read(self):
        levels = "".join(f"f{k}(x) = f{k - 1}(x) + f{k - 1}(x)\n" for k in range(1, 61))
        self.assertEqual(self.report(f"f0(x) = x\n{levels}x' = f60(x)\ninit x = 1", "info")["rates"]["x"], 2**60)

    def test_a_short_model_with_a_vast_jacobian(self):
        self.write("m.model", "let p[0] = sum(j in 1..150, u[j])\nlet p[i in 1..60000] = sin(p[i-1])\n"
                   "u[i in 1..150]' = p[60000]*u[i]")
        self.assertIn("too large", self.refusal("info m.model"))
