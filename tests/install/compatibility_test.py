"""The files of every release still open whole, and what its program printed of them is still printed."""
import json
import unittest

from workplace import BUILD, RELEASES, Workplace

PROGRAM = BUILD / "bifold"


class Releases(Workplace):
    def check_kept(self, old, new, where):
        """Keys may be added, but none may go or change."""
        if isinstance(old, dict):
            for key, value in old.items():
                self.assertIn(key, new, where)
                self.check_kept(value, new[key], f"{where}/{key}")
        elif isinstance(old, list):
            self.assertEqual(len(old), len(new), where)
            for place, (value, now) in enumerate(zip(old, new)):
                self.check_kept(value, now, f"{where}/{place}")
        else:
            self.assertEqual(old, new, where)

    def test_each_release(self):
        releases = sorted(RELEASES.iterdir())
        self.assertTrue(releases)
        for release in releases:
            with self.subTest(release.name):
                shown = json.loads(self.succeed(PROGRAM, "show", release / "sir.h5", "--json"))
                self.check_kept(json.loads((release / "sir.json").read_text()), shown, "sir.json")
                self.assertAlmostEqual(shown["points"][0]["parameters"]["beta"], 0.125, 10)
                self.succeed(PROGRAM, "plot", release / "sir.h5", "-o", "sir.svg")
                self.succeed(PROGRAM, "diagram", release / "sir.model", "--vary", "beta=0.05:1", "-o", "now.h5")
                self.succeed(PROGRAM, "compare", release / "sir.h5", "now.h5")
                self.succeed(PROGRAM, "verify", release / "analysis.toml")


unittest.main()
