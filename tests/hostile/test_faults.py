"""Damaged and edited results, writes that fail, and a machine without gnuplot."""
import random
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
from program import FOLD, PROGRAM, Program

LARGE = "simulate m.model --until 1 --samples 17000 -o good.h5"


class Faults(Program):
    def setUp(self):
        super().setUp()
        self.write("m.model", FOLD)
        self.bifold("diagram m.model --vary a=-1:1 -o good.h5")

    def one_line(self, done):
        self.assertRegex(done.stderr, r"\Abifold: error: cannot read 'bad.h5': [^\n]*\n\Z")

    def damage(self, places, command):
        """Yields the runs that were not refused."""
        good, chance = self.read("good.h5"), random.Random(1)
        for place in places:
            self.write("bad.h5", good[:place] + bytes([good[place] ^ 1 << chance.randrange(8)]) + good[place + 1:])
            with self.subTest(place):
                done = self.bifold(command, {0, 2})
                if done.returncode == 2:
                    self.one_line(done)
            if done.returncode == 0:
                yield done

    def edited(self, change):
        shutil.copy(self.folder / "good.h5", self.folder / "bad.h5")
        with h5py.File(self.folder / "bad.h5", "r+") as file:
            change(file)

    def test_a_wrong_bit_in_the_heap_of_texts(self):
        heap = self.read("good.h5").index(b"GCOL")
        self.assertLess(len(list(self.damage(range(heap, heap + 80), "show bad.h5"))), 60)

    def test_a_wrong_bit_in_the_index_of_chunks_changes_no_number(self):
        self.bifold(LARGE)
        whole, index = self.bifold("show good.h5").stdout, self.read("good.h5").rindex(b"TREE")
        for done in self.damage(range(index + 24, index + 88), "show bad.h5"):
            self.assertEqual(done.stdout, whole)

    def test_truncated_and_foreign_files(self):
        good = self.read("good.h5")
        for content in [b"", b"x' = 1", good[:8], good[:100], good[:len(good) // 2], good[:-1]]:
            self.write("bad.h5", content)
            self.one_line(self.bifold("show bad.h5", 2))

    def test_columns_that_are_not_what_they_should_be(self):
        name = "branches/1/states/x"
        with h5py.File(self.folder / "good.h5") as file:
            rows = len(file[name])

        def vast(file):
            file.create_dataset(name, (rows, 4_000_000), "f8", chunks=(1, 1000)).attrs["first_index"] = [1]

        def virtual(file):
            layout = h5py.VirtualLayout((rows,), "f8")
            layout[:] = h5py.VirtualSource("good.h5", name, (rows,))
            file.create_virtual_dataset(name, layout)

        self.write("numbers", bytes(8 * rows))
        makers = [vast, virtual, lambda file: None, lambda file: file.create_group(name),
                  lambda file: file.create_dataset(name, (rows,), "f8"),
                  lambda file: file.create_dataset(name, (rows,), "f8", external=[("numbers", 0, 8 * rows)])]
        for value in [np.zeros(rows + 1), np.zeros((rows, 2)), 1.0, ["a"] * rows, np.zeros(rows, "S4"),
                      h5py.ExternalLink("good.h5", name), h5py.SoftLink("/" + name)]:
            makers.append(lambda file, value=value: file.__setitem__(name, value))
        for number, make in enumerate(makers):
            with self.subTest(number):
                self.edited(lambda file: (file.__delitem__(name), make(file)))
                self.one_line(self.bifold("show bad.h5", 2))

    def test_attributes_that_are_not_what_they_should_be(self):
        for name, value in [("format_version", 2), ("table_rows", [1 << 40] * 4), ("varied", 1.0),
                            ("range_lower", [0.0, 1.0]), ("table_names", [1, 2])]:
            with self.subTest(name):
                self.edited(lambda file: file.attrs.create(name, value))
                self.one_line(self.bifold("show bad.h5", 2))

    def test_what_a_user_adds_is_no_damage(self):
        self.edited(lambda file: (file.attrs.create("remark", "mine"), file.create_dataset("mine", data=[1, 2])))
        self.bifold("compare good.h5 bad.h5")

    def test_a_missing_table_harms_no_command(self):
        def drop(file, place):
            for name, kind in [("table_names", h5py.string_dtype()), ("table_rows", "i8")]:
                file.attrs.create(name, np.delete(file.attrs[name], place), dtype=kind)

        for place in range(4):
            self.edited(lambda file: drop(file, place))
            for words in ["show bad.h5", "plot bad.h5 -o a.svg", "export bad.h5 -o a.csv", "compare good.h5 bad.h5"]:
                self.bifold(words, {0, 1, 2}, PATH="")

    def test_an_unwritable_place_is_refused_before_any_work(self):
        for name in ["absent/a.h5", "good.h5/a.h5"]:
            done = self.bifold(f"equilibria m.model -o {name}", 2)
            self.assertEqual((done.stdout, "cannot write" in done.stderr), ("", True))

    def test_a_full_disk_keeps_the_old_file(self):
        for name in ["good.h5", "good.csv"]:
            self.bifold(f"equilibria m.model -o {name}")
            before = self.read(name)
            for words in ["diagram m.model --vary a=-1:1", "sweep m.model equilibria --grid a=1:2:50 --value a"]:
                self.assertIn("too large", self.bifold(f"{words} -o {name}", 2, largest_file=500).stderr)
                self.assertEqual(self.read(name), before)
        self.assertEqual(list(self.folder.glob(".bifold*")), [])

    def test_a_kill_during_a_write_leaves_a_whole_file(self):
        self.write("good.csv", "old\n")
        words = "simulate m.model --until 1 --samples 50000 -o good.csv".split()
        with subprocess.Popen([PROGRAM, *words], cwd=self.folder, stdout=subprocess.DEVNULL) as child:
            while child.poll() is None and not any(self.folder.glob(".bifold*")):
                time.sleep(0.0005)
            child.send_signal(signal.SIGKILL)
        self.assertIn(self.read("good.csv").count(b"\n"), {1, 50_002})

    def test_without_gnuplot_only_figures_fail(self):
        done = self.bifold("diagram m.model --vary a=-1:1 -o new.h5 --plot a.svg", 2, PATH="")
        self.assertIn("gnuplot", done.stderr)
        for words in ["show new.h5", "export new.h5 -o a.csv", "compare good.h5 new.h5"]:
            self.bifold(words, PATH="")
        self.write("a.toml", 'model = "m.model"\n[runs.r]\ncommand = "diagram"\nvary = { a = [-1, 1] }\n'
                   '[[claims]]\nid = "a"\nrun = "r"\nholds = "count(fold) == 1"\n')
        self.bifold("verify a.toml --junit a.xml", PATH="")
        self.bifold("verify a.toml -o report", {0, 2}, PATH="")
        self.assertTrue(any((self.folder / "report").rglob("*.html")))
