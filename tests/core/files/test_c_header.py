"""C headers, through a real compiler."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from gaseq_core import InputError, design_filter, export_filter, read_codes
from tests.support import BARKER_13

needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


def compile_with(headers, body=""):
    includes = "".join(f'#include "{name}"\n' for name in headers)
    Path("main.c").write_text(f"#include <stdio.h>\n{includes}int main(void) {{ {body} }}\n")
    return subprocess.run(["cc", "-std=c99", "-Werror", "main.c", "-o", "main"], capture_output=True, text=True)


def printed_taps(headers, prefix):
    loop = f'for (int i = 0; i < {prefix.upper()}_FILTER_LENGTH; i++) printf("%.17g ", (double){prefix}_filter[i]);'
    assert compile_with(headers, loop).stderr == ""
    return list(map(float, subprocess.check_output(["./main"]).split()))


@needs_compiler
@pytest.mark.parametrize(("name", "bits"), [("gaseq:59", None), ("gaseq:59", 12), ("p4:16", 20)])
def test_a_header_compiles_to_the_same_taps_even_if_included_twice(name, bits):
    design = design_filter(name, bits=bits)
    export_filter(design, "filter.h")
    assert printed_taps(["filter.h", "filter.h"], "gaseq") == design.coefficients.real.tolist()


@needs_compiler
def test_named_headers_live_side_by_side(gaseq):
    assert gaseq("filter", "barker13", "-o", "a.h").status == 0
    assert gaseq("filter", "barker11", "-o", "b.h", "--name", "Short_2").status == 0
    assert gaseq("design", "barker7", "--psl", -10, "-o", "c.h", "--name", "far").status == 0
    lengths = [len(printed_taps(["a.h", "b.h", "c.h"], prefix)) for prefix in ("gaseq", "Short_2", "far")]
    assert lengths == [13, 11, 7]


@needs_compiler
@pytest.mark.parametrize("name", [None, "rx"])
def test_two_filters_of_one_name_do_not_compile(name):
    export_filter(design_filter(BARKER_13), "a.h", name=name)
    export_filter(design_filter(BARKER_13, loss=0.1), "b.h", name=name)
    compiled = compile_with(["a.h", "b.h"])
    assert compiled.returncode and "--name" in compiled.stderr


@needs_compiler
@pytest.mark.parametrize("order", [("old.h", "new.h"), ("new.h", "old.h")])
def test_a_header_of_an_older_release_clashes_too(order):
    export_filter(design_filter(BARKER_13), "new.h")
    export_filter(design_filter("barker11"), "old.h")
    with_fixed_guard = re.sub(r"_H_\w+", "_H", Path("old.h").read_text())
    Path("old.h").write_text(re.sub(r"#ifdef.*\n#error.*\n#endif\n", "", with_fixed_guard))
    assert compile_with(["old.h"]).returncode == 0
    assert compile_with(order).returncode != 0


@pytest.mark.parametrize("name", ["", "2fast", "a-b", "_reserved", "é", "a\n", "x */ y"])
def test_a_name_must_be_an_identifier(name):
    with pytest.raises(InputError, match="must start with a letter"):
        export_filter(design_filter(BARKER_13), "a.h", name=name)
    assert not Path("a.h").exists()


@pytest.mark.parametrize("output", [[], ["-o", "a.coe"]])
def test_a_name_needs_a_header(gaseq, output):
    refusal = gaseq("filter", "barker13", "--name", "rx", *output)
    assert refusal.status == 2 and ".h" in refusal.err


def test_a_header_of_any_name_gives_its_code():
    export_filter(design_filter(BARKER_13, bits=2), "a.h", name="fir_taps")
    assert [str(entry.code) for entry in read_codes("a.h")] == [BARKER_13]
