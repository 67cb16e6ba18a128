"""The results of `make bench`, as the README and the manual show them."""

import re
import shutil

from benchmarks import results
from benchmarks.__main__ import GROUPS


def test_the_table_in_the_readme_is_that_of_the_results():
    assert results.section(results.README, "speeds") == results.headline()


def test_the_manual_shows_every_group_once():
    page = (results.README.parent / "docs/how/benchmarks.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"start-after: <!-- (\w+) -->", page)) == sorted([*GROUPS, "machine"])


def test_a_new_result_replaces_its_own_section_and_reaches_the_readme(tmp_path, monkeypatch):
    for name in "RESULTS", "README":
        path = getattr(results, name)
        monkeypatch.setattr(results, name, shutil.copy(path, tmp_path / path.name))
    others = results.section(results.RESULTS, "dense")
    results.publish("lyapunov", "| n = 90,000 | 2 s | 9 s |\n| n = 90,000 | 0.5 s | 20 s |")
    speeds = results.section(results.README, "speeds")
    assert "| 0.5–2 s | pyMOR's low-rank ADI | 4.5–40× |" in speeds and "rail" not in speeds
    assert results.section(results.RESULTS, "dense") == others
