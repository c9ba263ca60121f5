"""`help()` teaches the API: every public name says what it takes, and its example prints what it shows."""

import doctest
import inspect
import pydoc
import re
from pathlib import Path

import numpy as np
import pytest

import gaseq

PUBLIC = {name: getattr(gaseq, name) for name in gaseq.__all__ if name != "__version__"}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}


def section(function, heading):
    found = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", inspect.getdoc(function), re.DOTALL | re.MULTILINE)
    return found[1] if found else ""


@pytest.mark.shipped_table
@pytest.mark.parametrize("name", ["gaseq", *PUBLIC])
def test_the_example_prints_what_it_shows(name, db):
    subject = {"gaseq": gaseq, **PUBLIC}[name]
    names = {"np": np, "Path": Path, "__name__": "__main__", **PUBLIC}
    test = doctest.DocTestParser().get_doctest(subject.__doc__, names, name, None, 0)
    assert test.examples
    report = []
    assert doctest.DocTestRunner(verbose=False).run(test, out=report.append).failed == 0, "".join(report)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_names_and_describes_each_parameter(name):
    signature = inspect.signature(FUNCTIONS[name])
    assert not [one for one in signature.parameters.values() if one.kind in (one.VAR_KEYWORD, one.VAR_POSITIONAL)]
    headings = re.findall(r"^\w.*", section(FUNCTIONS[name], "Parameters"), re.MULTILINE)
    assert {word for heading in headings for word in heading.split(", ")} == set(signature.parameters)
    assert bool(section(FUNCTIONS[name], "Returns")) == (signature.return_annotation is not None)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_each_of_its_own_methods(name):
    members = {key: getattr(CLASSES[name], key) for key in vars(CLASSES[name]) if not key.startswith("_")}
    methods = {key: member for key, member in members.items() if callable(member) or isinstance(member, property)}
    assert [key for key, method in methods.items() if not inspect.getdoc(method)] == []


def test_the_package_opens_on_its_tour():
    page = pydoc.render_doc(gaseq, renderer=pydoc.plaintext)
    assert page.index("Score a code of your own") < page.index("CLASSES") < page.index("FUNCTIONS")
    assert re.search(r"design_filter\(\s*code", page)
