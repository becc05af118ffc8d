"""Tests the greenleaf program from outside: its streams, its exit statuses, its options and its schema.

usage: program.py PROGRAM
"""

import json
import math
import os
import pty
import re
import resource
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

import jsonschema

PROGRAM = os.path.abspath(sys.argv.pop(1))

# -u'' = sin(pi x) between grounded walls, so that u = sin(pi x) / pi^2.
JOB: dict[str, Any] = {
    "domain": {"lower": [0], "upper": [1], "boundary": "dirichlet"},
    "norm": "max",
    "operator": {"kind": "poisson"},
    "source": {"formula": "sin(pi*x)"},
    "probes": [[0.5]],
}
PEAK = 1 / math.pi**2


class Program(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.write_job()

    def write_job(self, name: str = "job.json", **changes: Any) -> None:
        (self.folder / name).write_text(json.dumps({**JOB, **changes}))

    def call(self, *words: str, **options: Any) -> "subprocess.CompletedProcess[str]":
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        return subprocess.run([PROGRAM, *words], cwd=self.folder, text=True, check=False, **options)

    def report(self, *words: str, **options: Any) -> Any:
        done = self.call(*words, "--json", **options)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def assert_peak(self, report: Any, factor: float = 1) -> None:
        self.assertLessEqual(abs(report["probes"][0] / (factor * PEAK) - 1), 1e-6)

    def assert_refused(self, status: int, message: str, *words: str, **options: Any) -> None:
        done = self.call(*words, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertFalse(done.stdout)
        self.assertIn(message, done.stderr)

    def test_the_summary_goes_to_standard_output_and_nothing_to_standard_error(self) -> None:
        done = self.call("run", "job.json")
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertRegex(done.stdout, r"probe +\(0\.5\): 0\.10132")

    def test_a_warning_goes_to_standard_error_and_into_the_report(self) -> None:
        done = self.call("run", "job.json", "--json", "--set", "states=2")
        self.assertIn("warning: states is not used", done.stderr)
        self.assertIn("states is not used", json.loads(done.stdout)["warnings"][0])

    def test_a_job_can_come_from_standard_input(self) -> None:
        self.assert_peak(self.report("run", "-", input=json.dumps(JOB)))

    def test_a_job_saved_by_windows_gives_the_same_result(self) -> None:
        text = "// a comment\r\n" + json.dumps(JOB, indent=2).replace("\n", "\r\n")
        for start, encoding in [("", "utf-8-sig"), ("", "utf-16"), ("\ufeff", "utf-16-be"), ("// café\r\n", "cp1252")]:
            (self.folder / "job.json").write_bytes((start + text).encode(encoding))
            self.assert_peak(self.report("run", "job.json"))

    def test_options_override_the_job_and_are_reported(self) -> None:
        report = self.report("run", "--threads=1", "job.json", "--repeat", "2", "--set", "operator.scale=3")
        self.assert_peak(report, factor=3)
        self.assertEqual(report["threads"], 1)
        self.assertEqual(self.call("--version").stdout, f"greenleaf {report['version']}\n")

    def test_paths_are_relative_to_the_job(self) -> None:
        (self.folder / "inner").mkdir()
        (self.folder / "inner" / "points.csv").write_text("x\n0.5\n")
        self.write_job("inner/job.json", probes={"file": "points.csv"}, outputs=[{"file": "u.glf"}])
        self.assert_peak(self.report("run", "inner/job.json"))
        saved = self.report("inspect", "inner/u.glf")
        self.assertLessEqual(abs(saved["function"]["integral"] / (2 * PEAK / math.pi) - 1), 2e-6)
        self.assertIn("dirichlet", self.call("inspect", "inner/u.glf").stdout)

    def test_the_terms_that_inspect_shows_add_up_to_the_kernel(self) -> None:
        job = {"domain": {"lower": [0, 0, 0], "upper": [2, 2, 2]}, "operator": {"kind": "helmholtz", "mu": 1.5}}
        (self.folder / "job.json").write_text(json.dumps(job))
        terms = self.report("inspect", "job.json")["terms"]
        for r in [0.1, 0.5, 1]:
            total = sum(term["weight"] * math.exp(-term["exponent"] * r * r) for term in terms)
            self.assertLessEqual(abs(total * 4 * math.pi * r * math.exp(1.5 * r) - 1), 1e-5)
        self.assertIn(f"{len(terms)} terms", self.call("inspect", "job.json").stdout)

    def test_a_trace_holds_the_tasks_whose_work_is_reported(self) -> None:
        report = self.report("run", "job.json", "--trace", "trace.json")
        events = json.loads((self.folder / "trace.json").read_text())["traceEvents"]
        self.assertTrue(all(event["ph"] == "X" and event["dur"] >= 0 for event in events))
        self.assertTrue(1 - 1e-9 <= report["work_over_span"] <= len(events))
        self.assertNotIn("work_over_span", self.report("run", "job.json"))

    def test_a_bad_command_line_is_bad_input(self) -> None:
        self.assert_refused(2, "--help")
        for words, message in [
            (["job.json"], "greenleaf run job.json"),
            (["rum", "job.json"], 'did you mean "run"'),
            (["run"], "give a job"),
            (["run", "absent.json"], "absent.json"),
            (["run", "job.json", "job.json"], "too many"),
            (["run", "job.json", "--thread", "2"], 'did you mean "--threads"'),
            (["run", "job.json", "--threads", "0"], "--threads"),
            (["run", "job.json", "--repeat"], "needs a value"),
            (["run", "job.json", "--trace=", "--json"], "--trace needs a value"),
            (["run", "job.json", "--json=no"], "--json takes no value"),
            (["run", "job.json", "-json"], 'did you mean "--json"'),
            (["inspect", "job.json", "--threads=2"], '"--threads" is not an option here'),
            (["schema", "job.json"], "too many"),
            (["run", "job.json", "--set", "tolerance"], "KEY=VALUE"),
            (["run", "job.json", "--trace", "job.json"], "overwrite"),
            (["run", "job.json", "--set", "operator.kind=poison"], 'job.json: operator.kind: "poison"'),
        ]:
            with self.subTest(words):
                self.assert_refused(2, message, *words)

    def test_options_are_read_in_every_spelling_and_order(self) -> None:
        self.write_job("schema")
        self.write_job("[a,b]")
        for words, factor in [
            (["RUN", "--json", "job.json"], 1),
            (["run", "schema"], 1),
            (["run", "", "[a,b]"], 1),
            (["run", "--set", "operator.scale=2", "job.json", "--set=operator.scale=-3"], -3),
            (["run", "--set", "probes=[[0.5],[0.25]]", "job.json", "--threads", "2", "--threads=1e0"], 1),
            (["run", "job.json", "--trace", "--threads"], 1),
        ]:
            with self.subTest(words):
                self.assert_peak(self.report(*words), factor)
        self.assertTrue((self.folder / "--threads").is_file())
        for words in [["help"], ["-h"], ["run", "--threads", "--help"], ["rum", "-h"]]:
            done = self.call(*words)
            self.assertEqual((done.returncode, done.stdout), (0, self.call("--help").stdout))
        self.assertEqual(self.call("version").stdout, self.call("--version").stdout)

    def test_an_unreachable_tolerance_has_status_3(self) -> None:
        self.write_job(source={"formula": "sin(2000*x)"}, max_depth=3)
        self.assert_refused(3, "max_depth", "run", "job.json")

    def test_a_full_disk_has_status_1_and_leaves_the_earlier_file(self) -> None:
        self.write_job(outputs=[{"file": "u.npy", "points": [100000]}])
        (self.folder / "u.npy").write_text("earlier")
        self.assert_refused(1, "u.npy", "run", "job.json",
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
        self.assertEqual((self.folder / "u.npy").read_text(), "earlier")
        self.assertEqual(sorted(file.name for file in self.folder.iterdir()), ["job.json", "u.npy"])
        with open("/dev/full", "w", encoding="ascii") as full:
            self.assert_refused(1, "standard output", "--version", stdout=full)

    def test_long_work_shows_progress_on_a_terminal_until_it_is_interrupted(self) -> None:
        self.write_job(source={"formula": "sin(200*x)"})
        screen, terminal = pty.openpty()
        words = [PROGRAM, "run", "job.json", "--repeat", "2000000000", "--threads", "1"]
        with subprocess.Popen(words, cwd=self.folder, stderr=terminal) as process:
            os.close(terminal)
            try:
                shown = os.read(screen, 1000)
            finally:
                process.terminate()
        os.close(screen)
        self.assertRegex(shown.decode(), r"\d+ s, \d+ tasks")
        self.assertEqual(process.returncode, -signal.SIGTERM)

    def test_the_job_in_the_help_runs(self) -> None:
        job = re.findall(r"^  \{.*^  \}", self.call("--help").stdout, re.M | re.S)[0]
        report = self.report("run", "-", "--set", "tolerance=1e-3", input=job)
        self.assertLessEqual(abs(report["probes"][0] - (1 - 2 * math.exp(-2))), 1e-2)

    def test_the_help_lists_keys_with_their_defaults(self) -> None:
        self.assertRegex(self.call("help", "job").stdout, r"\n  tolerance +the error allowed.*by default 1e-06")
        self.assertRegex(self.call("help", "operator").stdout, r'"helmholtz".*\n  mu +.*\(required\)')
        self.assertIn("bound_states", self.call("help", "task").stdout)
        self.assert_refused(2, 'did you mean "operator"', "help", "operators")

    def test_the_schema_and_the_program_agree_on_the_limits_of_values(self) -> None:
        validator = jsonschema.Draft202012Validator(json.loads(self.call("schema").stdout))
        plain = [1e-15, 1e-14, -1, 0, 0.5, 1, 2, 2.5, 30, 31, 46, 47, True, []]
        changes: list[dict[str, Any]] = [
            {key: value} for key in ["tolerance", "absolute_tolerance", "order", "max_depth", "max_memory_gb"]
            for value in plain
        ]
        changes += [
            {"operator": {"kind": kind, key: value}} for value in [-1, 0, 0.25]
            for kind, key in [("helmholtz", "mu"), ("fractional", "alpha"), ("fractional_laplacian", "alpha"),
                              ("power", "exponent"), ("heat", "time"), ("poisson", "mu"), ("poisson", "scale")]
        ]
        for change in [*changes, {"$schema": "job.schema.json"}, {"$schema": 1}]:
            job = {**JOB, "domain": {"lower": [0], "upper": [1]}, **change}
            done = self.call("inspect", "-", input=json.dumps(job))
            with self.subTest(change):
                self.assertEqual(done.returncode, 0 if validator.is_valid(job) else 2, done.stderr)

    def test_esp_needs_no_job_file(self) -> None:
        (self.folder / "he.molden").write_text(
            "[Atoms] AU\nHe 1 2 0 0 0\n[GTO]\n1 0\ns 1 1.0\n0.5 1\n[MO]\nOccup= 2\n1 1\n"
        )
        (self.folder / "points.csv").write_text("0, 0, 1\n")
        words = ("esp", "he.molden", "-o", "esp.cube", "--points", "4", "--tolerance", "1e-2", "--probes", "points.csv")
        self.assertLess(abs(self.report(*words)["probes"][0] - 2 * math.erfc(1)), 1e-2)
        header = (self.folder / "esp.cube").read_text().splitlines()[2:7]
        self.assertEqual([line.split()[0] for line in header], ["1", "4", "4", "4", "2"])
        self.assertIn("-o FILE", self.call("esp", "he.molden").stderr)

    def test_esp_takes_what_a_file_leaves_open(self) -> None:
        (self.folder / "be.molden").write_text("[Atoms] AU\nBe 1 4 0 0 0\n[GTO]\n1 0\ns 1 1.0\n0.5 1\n[MO]\nOccup= 1\n1 1\n")
        (self.folder / "points.csv").write_text("0, 0, 0.0529177210903\n")
        words = ("esp", "be.molden", "--tolerance", "1e-3", "--probes", "points.csv", "--units", "nm", "--charge")
        for more, nucleus, electrons in [(("0", "--nuclear-charges", "Be=2"), 2, 2), (("2", "--nuclear-charges", "3"), 3, 1)]:
            self.assertLess(abs(self.report(*words, *more)["probes"][0] - nucleus + electrons * math.erf(1)), 1e-3)
        self.assertIn("contradicts", self.call(*words, "-3").stderr)
        self.assertIn("only for fchk", self.call(*words, "0", "--density", "mp2").stderr)


if __name__ == "__main__":
    unittest.main()
