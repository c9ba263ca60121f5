import numpy as np
import pytest
from scipy.signal import max_len_seq

from gaseq_core import Code, InputError, merit_factor
from gaseq_core.codes.named import named_code


def test_a_nested_barker_code_is_a_kronecker_product():
    outer, inner, innermost = (named_code(f"barker{n}").chips for n in (13, 5, 3))
    assert named_code("barker13x5").chips.tolist() == np.kron(outer, inner).tolist()
    assert named_code("Barker:13×5×3").chips.tolist() == np.kron(np.kron(outer, inner), innermost).tolist()


@pytest.mark.parametrize(("name", "message"), [("barker13x6", "not 6"), ("barker13x13x13x13", "not 28561")])
def test_a_nested_barker_code_needs_barker_lengths(name, message):
    with pytest.raises(InputError, match=message):
        named_code(name)


def test_rotating_a_legendre_code_gives_the_merit_factor_of_the_literature():
    assert merit_factor(named_code("legendre:1019")) == pytest.approx(1.5, abs=0.05)
    assert merit_factor(named_code("legendre-rotated:1019")) == pytest.approx(6, abs=0.15)


@pytest.mark.parametrize("degree", range(2, 15))
def test_an_m_sequence_is_scipys(degree):
    assert np.array_equal(Code.of(f"mseq:{2**degree - 1}").chips > 0, max_len_seq(degree)[0])
