"""Holds the manual to the product: its code is compiled, its jobs run, and its links lead somewhere.

usage: manual.py PROGRAM
"""

import json
import re
import subprocess
import sys
import unittest
from pathlib import Path
from typing import Any, Iterator

import jsonschema
from example import ENERGIES, EXPECTATION, faults_of, read_job

PROGRAM = sys.argv.pop(1)
ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "docs" / "examples"
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
SCHEMA = json.loads(subprocess.run([PROGRAM, "schema"], capture_output=True, check=True).stdout)


def blocks(language: str) -> Iterator[tuple[str, str]]:
    for page in PAGES:
        for block in re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S):
            yield page.name, block


def squeezed(code: str) -> str:
    return "".join(code.split())


def jobs_on_pages() -> Iterator[tuple[str, str]]:
    """Those blocks of JSON that have a function, which a report's `source` is not."""
    function = re.compile(r'"(source|potential)": *\[?\s*\{\s*"(formula|gaussians|file|nuclei)"')
    return ((page, text) for page, text in blocks("json") if text.startswith("{") and function.search(text))


def keys_in(schema: Any) -> set[str]:
    if isinstance(schema, list):
        return set().union(*map(keys_in, schema))
    if isinstance(schema, dict):
        return set(schema.get("properties", {})).union(*map(keys_in, schema.values()))
    return set()


class Manual(unittest.TestCase):
    def test_each_block_of_code_is_part_of_an_example_program(self) -> None:
        for language, suffix in {"cpp": "cpp", "c": "c", "fortran": "f90", "python": "py"}.items():
            programs = [squeezed(file.read_text()) for file in EXAMPLES.glob(f"*.{suffix}")]
            self.assertTrue(list(blocks(language)))
            for page, block in blocks(language):
                with self.subTest(page):
                    self.assertTrue(any(squeezed(block) in program for program in programs), block)

    def test_the_readme_shows_whole_examples_which_the_other_tests_compile_and_run(self) -> None:
        examples = {"cpp": ["quick_start.cpp"], "python": ["quick_start.py", "values_at_points.py"]}
        for language, names in examples.items():
            shown = [block for page, block in blocks(language) if page == "README.md"]
            self.assertEqual(shown, [(EXAMPLES / name).read_text() for name in names])

    def test_each_whole_job_on_a_page_runs(self) -> None:
        run_elsewhere = [read_job(file.read_text()) for file in EXAMPLES.glob("*.json")]
        self.assertTrue(list(jobs_on_pages()))
        for page, text in jobs_on_pages():
            with self.subTest(page):
                job = read_job(text)
                if job.keys() & {"operator", "task"} and job not in run_elsewhere:
                    self.assertEqual(faults_of(PROGRAM, text, EXAMPLES), [], text)

    def test_each_example_job_checks_its_result(self) -> None:
        for file in EXAMPLES.glob("*.json"):
            text = file.read_text()
            self.assertTrue("exact" in read_job(text) or re.search(EXPECTATION, text) or file.name in ENERGIES, file)

    def test_each_job_satisfies_the_schema(self) -> None:
        jsonschema.Draft202012Validator.check_schema(SCHEMA)
        for name, text in [*jobs_on_pages(), *((file.name, file.read_text()) for file in EXAMPLES.glob("*.json"))]:
            with self.subTest(name):
                jsonschema.validate(read_job(text), SCHEMA)

    def test_each_key_of_the_schema_is_on_the_page_about_jobs(self) -> None:
        page = (ROOT / "docs" / "jobs.md").read_text()
        self.assertEqual([key for key in keys_in(SCHEMA) if f"`{key}`" not in page and f'"{key}"' not in page], [])

    def test_each_kind_of_operator_has_a_row_on_their_page(self) -> None:
        page = (ROOT / "docs" / "operators.md").read_text()
        kinds = [form["properties"]["kind"]["const"] for form in SCHEMA["$defs"]["operator"]["oneOf"]]
        self.assertEqual([kind for kind in kinds if not re.search(rf"^\| `{kind}`|\[`{kind}`\]\(", page, re.M)], [])

    def test_each_excerpt_of_the_library_is_current(self) -> None:
        files = [squeezed(file.read_text()) for file in (ROOT / "lib").rglob("*.cpp")]
        self.assertTrue(list(blocks(r"c\+\+")))
        for page, block in blocks(r"c\+\+"):
            self.assertTrue(any(squeezed(block) in file for file in files), page)

    def test_each_link_leads_to_a_file(self) -> None:
        for page in PAGES:
            prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
            targets = re.findall(r"\]\((?!\w+:)([^)#]+)[^)]*\)", prose)
            with self.subTest(page.name):
                self.assertEqual([target for target in targets if not (page.parent / target).exists()], [])


if __name__ == "__main__":
    unittest.main()
