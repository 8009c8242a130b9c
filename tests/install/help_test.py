"""Every command's help has an example, and the example works as it is printed."""
import os
import re
import shutil
import unittest

from workplace import BUILD, RELEASES, VERSION, Workplace

PROGRAM = BUILD / "bifold"


class Help(Workplace):
    def test_version(self):
        self.assertEqual(self.succeed(PROGRAM, "--version"), f"bifold {VERSION}\n")

    def make_inputs(self):
        shutil.copytree(RELEASES / "0.1", self.folder / "analyses/sir")
        shutil.copy(self.folder / "decay.xml", self.folder / "mapk.xml")
        for name in "old.h5", "new.h5":
            self.succeed(PROGRAM, "equilibria", "sir.model", "-o", name)
        for shard in range(1, 9):
            self.succeed(PROGRAM, *f"sweep sir.model r0 --grid beta=0.1:1:8 --value R0 --shard {shard}/8 -o r0.h5".split())

    def test_examples(self):
        self.make_inputs()
        overview = self.succeed(PROGRAM, "--help")
        commands = re.findall(r"^  (\w+) ", overview.split("Commands:\n")[1].split("\n\n")[0], re.M)
        self.assertGreaterEqual(len(commands), 13)
        for command in commands:
            with self.subTest(command):
                example = self.succeed(PROGRAM, command, "--help").split("Example:\n")[1].strip()
                self.assertTrue(example.startswith(f"bifold {command} "))
                self.assertIn(example, overview)
                outputs = [self.folder / name for name in re.findall(r"(?:-o|--plot|--junit) (\S+)", example)]
                for output in outputs:
                    output.unlink(missing_ok=True)
                printed = self.succeed("sh", "-c", example, PATH=f"{BUILD}:{os.environ['PATH']}")
                self.assertTrue(printed or outputs)
                for output in outputs:
                    self.assertGreater(output.stat().st_size, 0)


unittest.main()
