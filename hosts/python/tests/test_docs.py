"""The code on the embedding page is code that runs."""

import re
from pathlib import Path

import pytest

import toy

HOSTS = Path(__file__).parents[2]
PAGE = (HOSTS.parent / "docs/embedding.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(f"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize(("language", "extension"), [("rust", "rs"), ("c", "c"), ("python", "py")])
def test_each_roster_is_part_of_its_example(language, extension):
    example = (HOSTS / language / "examples" / f"roster.{extension}").read_text()
    assert " ".join(blocks(language)[0].split()) in " ".join(example.split())


def test_the_printed_roster():
    assert (HOSTS / "roster.txt").read_text() in blocks("text")


def test_the_host_function():
    exec(blocks("python")[1], {"toy": toy})
