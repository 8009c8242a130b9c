"""The installed program, the Debian packages, and outside projects made of the manual's own examples."""
import csv
import json
import os
import re
import shutil
import unittest

from workplace import BUILD, SOURCE, VERSION, Workplace


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (SOURCE / "docs" / page).read_text(), re.M | re.S)


EXAMPLES = list(zip(blocks("guides/library.md", "cpp"), blocks("guides/library.md", "text"), strict=True))
FOUND, FETCHED = blocks("guides/installing.md", "cmake")


class User(Workplace):
    def check_program(self, program):
        self.assertEqual(self.succeed(program, "--version"), f"bifold {VERSION}\n")
        diagram = self.succeed(program, *"diagram sir.model --vary beta=0.05:1 -o sir.h5 --plot sir.svg --json".split())
        self.assertAlmostEqual(json.loads(diagram)["points"][0]["parameters"]["beta"], 0.125, 10)
        self.assertIn("<svg", (self.folder / "sir.svg").read_text())
        self.assertIn("0.125", self.succeed(program, "show", "sir.h5"))

        sweep = "sweep sir.model r0 --grid beta=0.25:1:4 --value R0 --threads 2 -o r0.csv"
        self.succeed(program, *sweep.split(), quietly=True)
        rows = csv.DictReader((self.folder / "r0.csv").read_text().splitlines())
        self.assertEqual([round(float(row["R0"]), 9) for row in rows], [2, 4, 6, 8])

        sbml = json.loads(self.succeed(program, "equilibria", "decay.xml", "--json"))
        self.assertAlmostEqual(sbml["equilibria"][0]["state"]["x"], 3, 10)

    def write_project(self, lists, examples):
        """The first example is the manual's example.cpp. Returns the names of the programs."""
        project = self.folder / "project"
        project.mkdir()
        names = ["example"] + [f"example{k}" for k in range(1, len(examples))]
        for name, (code, _) in zip(names, examples):
            (project / f"{name}.cpp").write_text(code)
        for name in names[1:]:
            lists += f"add_executable({name} {name}.cpp)\ntarget_link_libraries({name} PRIVATE bifold::bifold)\n"
        (project / "CMakeLists.txt").write_text(lists)
        return names

    def check_examples(self, build, names, examples, **environment):
        self.succeed("cmake", "--build", build, "--parallel", min(os.cpu_count(), 8), **environment)
        for name, (_, printed) in zip(names, examples):
            self.assertEqual(self.succeed(build / name), printed)

    def check_package(self, prefix, examples):
        names = self.write_project(FOUND, examples)
        self.succeed("cmake", "-S", "project", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}",
                     "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror",
                     "-DCMAKE_NO_SYSTEM_FROM_IMPORTED=ON")
        self.check_examples(self.folder / "build", names, examples)


class Installed(User):
    def test_moved_prefix(self):
        self.succeed("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved here")
        self.check_program(prefix / "bin/bifold")
        for header in prefix.glob("include/**/*.hpp"):
            self.assertNotRegex(header.read_text(), r"#include <\w+[./]", "only the standard library may be needed")
        self.assertNotIn(str(SOURCE), (prefix / "lib/cmake/bifold/bifold-config.cmake").read_text())
        self.check_package(prefix, EXAMPLES)

    def test_modules_are_not_taken_from_the_working_directory(self):
        self.succeed("cmake", "--install", BUILD, "--component", "program", "--prefix", self.folder / "prefix")
        (self.folder / "bifold_sbml.so").write_text("no library")
        self.succeed(self.folder / "prefix/bin/bifold", "equilibria", "decay.xml", quietly=True)


class Debian(User):
    def dependencies(self, package):
        return set(re.findall(r"(?:^|, )([^ ,\n]+)", self.succeed("dpkg-deb", "--field", package, "Depends")))

    def owners(self, files):
        found = self.succeed("dpkg-query", "--search", *files)
        return set(re.findall(r"^[^:]+", found, re.M))

    def test_unpacked(self):
        self.succeed("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        [program], [library] = self.folder.glob("bifold_*.deb"), self.folder.glob("libbifold-dev_*.deb")
        prefix = self.folder / "root/usr"
        self.succeed("dpkg-deb", "--extract", program, "root")
        self.check_program(prefix / "bin/bifold")
        self.assertIn("gnuplot", self.succeed("dpkg-deb", "--field", program, "Recommends"))
        headers = self.succeed("objdump", "-p", prefix / "bin/bifold", *prefix.glob("lib/bifold/*"))
        for needed in set(re.findall(r"NEEDED +(\S+)", headers)):
            self.assertTrue(self.owners([f"*/{needed}"]) & self.dependencies(program), needed)

        self.succeed("dpkg-deb", "--extract", library, "root")
        config = (prefix / "lib/cmake/bifold/bifold-config.cmake").read_text()
        linked = self.owners(re.findall(r'(?<=[";])/usr/lib/[^";]+\.(?:a|so)', config)) - {"libc6-dev"}
        self.assertLessEqual(linked | {"bifold"}, self.dependencies(library))
        self.check_package(prefix, EXAMPLES[:1])


class Fetched(User):
    def make_repository(self):
        """Of the tree as it is, committed or not."""
        repository = self.folder / "repository"
        for part in "cmake", "lib", "tests":
            shutil.copytree(SOURCE / part, repository / part)
        shutil.copy(SOURCE / "CMakeLists.txt", repository)
        for words in "init -q -b main", "add .", "-c user.name=test -c user.email=test@example.invalid commit -qm all":
            self.succeed("git", "-C", repository, *words.split())
        return repository.as_uri()

    def test_local_url(self):
        lists = FETCHED.replace("URL_OF_BIFOLD", self.make_repository()) + "enable_testing()\n"
        names = self.write_project(lists, EXAMPLES)
        configure = ["cmake", "-S", "project", "-GNinja", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"]
        self.succeed(*configure, "-B", "first", "-DBIFOLD_WERROR=ON", "-DCMAKE_CXX_FLAGS=-ffast-math")
        self.check_no_leaks(self.folder / "first")

        # ccache sees the paths of the main build, and reuses its objects, if this one lies in the clone too.
        clone = self.folder / "first/_deps/bifold-src"
        launcher = ["-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"] if shutil.which("ccache") else []
        self.succeed(*configure, "-B", clone / "build", f"-DFETCHCONTENT_SOURCE_DIR_BIFOLD={clone}", *launcher,
                     "-DCMAKE_BUILD_TYPE=Release", f"-DBIFOLD_WERROR={os.environ['BIFOLD_WERROR']}")
        self.check_examples(clone / "build", names, EXAMPLES, CCACHE_BASEDIR=str(self.folder))

    def check_no_leaks(self, build):
        commands = {entry["file"]: entry["command"] for entry in json.loads((build / "compile_commands.json").read_text())}
        own = commands[str(self.folder / "project/example.cpp")]
        self.assertNotRegex(own, r" -W| -O| -ffp| -fno| -isystem|NDEBUG")
        inner = next(command for file, command in commands.items() if file.endswith("/unity_expression_cxx.cxx"))
        self.assertRegex(inner, r" -O2 .* -fno-fast-math .* -Werror ")
        self.assertFalse([file for file in commands if "/tests/" in file])
        self.assertIn("Total Tests: 0", self.succeed("ctest", "--test-dir", build, "-N"))
        self.assertIn("CMAKE_BUILD_TYPE:STRING=\n", (build / "CMakeCache.txt").read_text())
        self.succeed("cmake", "--install", build, "--prefix", self.folder / "prefix")
        self.assertFalse((self.folder / "prefix").exists())


unittest.main()
