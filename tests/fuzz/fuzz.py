"""Runs the fuzzers side by side. usage: fuzz.py BUILD_FOLDER SECONDS [TARGET...], from the top of the tree."""

import hashlib
import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

LONGEST_INPUT = 2048
LONGEST_WORD = 24
STRING = r'"(?:[^"\\\n]|\\.)*"'
LITERAL = re.compile(rf"""//[^\n]*|'(?:[^'\\\n]|\\.)'|R"\((.*?)\)"|((?:{STRING}\s*)+)""", re.DOTALL)
CODE_BLOCK = re.compile(r"^```\w*\n(.*?)^```", re.DOTALL | re.MULTILINE)
SYNTAX = ["lib/bifold/model/readers/lexer.cpp", "lib/bifold/model/readers/builtins.cpp", "lib/bifold/model/readers/expression_parser.cpp"]


@dataclass(frozen=True)
class Target:
    seeds: list[str]  # Files whose strings or examples start the corpus.
    words: list[str]  # Sources whose short strings are the dictionary.


TARGETS = {
    "model": Target(
        ["tests/cases/*.model", "analyses/*/*.model", "docs/reference/language.md", "tests/model/readers/language_test.cpp",
         "tests/model/readers/refusal_test.cpp"],
        ["lib/bifold/model/readers/*.cpp"]),
    "ode": Target(["tests/model/readers/xppaut_test.cpp", "docs/*/*.md"], ["lib/bifold/model/readers/xppaut/*.cpp"]),
    "claim": Target(["tests/workflows/claims/*.cpp", "analyses/*/*.toml"], ["lib/bifold/workflows/claims/*.cpp", *SYNTAX]),
    "csv": Target(["tests/workflows/sweep/sweep_test.cpp", "docs/guides/sweeps.md"], ["lib/bifold/workflows/sweep/parameter_sets.cpp"]),
}


def unescaped(strings: str) -> bytes:
    body = "".join(string[1:-1] for string in re.findall(STRING, strings))
    body = re.sub(r"\\u([0-9a-fA-F]{4})", lambda match: chr(int(match[1], 16)), body)
    return body.encode().decode("unicode_escape", "replace").encode("latin-1", "replace")


def texts(patterns: list[str]) -> Iterator[bytes]:
    """A model whole, the code blocks of a manual page, and the string literals of any other file."""
    for path in sorted(path for pattern in patterns for path in Path().glob(pattern)):
        content = path.read_text(encoding="utf-8")
        if path.suffix == ".model":
            yield content.encode()
        elif path.suffix == ".md":
            yield from (block.encode() for block in CODE_BLOCK.findall(content))
        else:
            yield from (raw.encode() or unescaped(plain) for raw, plain in LITERAL.findall(content) if raw or plain)


def prepare(target: Target, folder: Path) -> None:
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    for seed in texts(target.seeds):
        (folder / "corpus" / hashlib.sha1(seed).hexdigest()).write_bytes(seed)
    words = sorted({word for word in texts(target.words) if 0 < len(word) <= LONGEST_WORD})
    (folder / "words").write_text("".join('"' + "".join(f"\\x{byte:02x}" for byte in word) + '"\n' for word in words))


def fuzz(name: str, build: Path, seconds: int) -> bool:
    folder = build / "fuzz" / name
    prepare(TARGETS[name], folder)
    command = [build / "tests" / "fuzz" / f"fuzz_{name}", folder / "corpus", f"-dict={folder}/words",
               f"-artifact_prefix={folder}/", f"-max_total_time={seconds}", f"-max_len={LONGEST_INPUT}",
               "-timeout=300", "-entropic_scale_per_exec_time=1", "-print_final_stats=1"]
    start = time.monotonic()
    with (folder / "log").open("wb") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    runs = re.search(rb"number_of_executed_units: *(\d+)", (folder / "log").read_bytes())
    print(f"{name}: {int(runs[1]) if runs else 0} inputs in {time.monotonic() - start:.0f} s "
          f"({usage.ru_utime + usage.ru_stime:.0f} s of CPU): "
          + (f"a finding; see {folder}/log" if status else "no finding"), flush=True)
    return status == 0


def main() -> int:
    names = sys.argv[3:] or list(TARGETS)
    if len(sys.argv) < 3 or not sys.argv[2].isdigit() or int(sys.argv[2]) == 0 or not set(names) <= set(TARGETS):
        print(f"Give a positive number of seconds, and then any of: {', '.join(TARGETS)}.", file=sys.stderr)
        return 2
    with ThreadPoolExecutor(len(names)) as pool:
        passed = list(pool.map(lambda name: fuzz(name, Path(sys.argv[1]), int(sys.argv[2])), names))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
