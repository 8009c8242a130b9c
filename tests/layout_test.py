"""What no compiler checks of the code's layout."""
import collections
import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LIBRARY = ROOT / "lib" / "bifold"


def types_with_linkage(path):
    scopes = []
    for line in path.read_text(encoding="utf-8").splitlines():
        if opened := re.fullmatch(r"(?:inline )?namespace ?([\w:]*) \{", line):
            scopes.append(opened[1])
        elif line.startswith("}  // namespace"):
            scopes.pop()
        elif "" not in scopes and (kind := re.match(r"(?:struct|class|enum class|enum) ([\w:]+)( final)?( : .*)? \{", line)):
            yield "::".join([*scopes, kind[1]])


def switches(source):
    """The labels of each switch, which clang-format indents one step further than the switch."""
    for found in re.finditer(r"^( *)switch \(.*?^\1\}", source, re.M | re.S):
        yield re.findall(rf"^{found[1]}  (case [\w:]+|default):", found[0], re.M)


class Layout(unittest.TestCase):
    def test_no_two_types_share_a_name(self):
        """The linker would keep one copy of their members, and of std::vector's, for both."""
        homes = collections.defaultdict(list)
        for path in (ROOT / "lib").rglob("*.[ch]pp"):
            for name in types_with_linkage(path):
                homes[name].append(str(path.relative_to(ROOT)))
        self.assertIn("bifold::VectorField", homes)
        self.assertEqual({name: paths for name, paths in homes.items() if len(paths) > 1}, {})

    def test_no_switch_over_operations_has_a_default(self):
        """Without one, the compiler refuses a switch that leaves out a new operation."""
        over_operations = [(path.name, labels) for path in (ROOT / "lib").rglob("*.[ch]pp")
                           for labels in switches(path.read_text(encoding="utf-8"))
                           if any(re.match(r"case (Op|(Operation::)?Shape)::", label) for label in labels)]
        self.assertIn("derivative.cpp", dict(over_operations))
        self.assertEqual([name for name, labels in over_operations if "default" in labels], [])

    def test_includes_point_up_the_documented_table(self):
        manual = (ROOT / "docs" / "development.md").read_text(encoding="utf-8")
        order = [name for cell in re.findall(r"^\| (`bifold/.*?) \|", manual, re.M) for name in re.findall(r"`bifold/([\w/]+)`", cell)]
        self.assertTrue(all((LIBRARY / folder).is_dir() for folder in order))

        def place(path):
            return order.index(max((folder for folder in order if path.startswith(folder + "/")), key=len))

        for path in LIBRARY.glob("*/**/*.[ch]pp"):
            for used in re.findall(r'#include ["<]bifold/(\w+/[^">]+)', path.read_text(encoding="utf-8")):
                self.assertLessEqual(place(used), place(path.relative_to(LIBRARY).as_posix()), f"{path} includes {used}")


if __name__ == "__main__":
    unittest.main()
