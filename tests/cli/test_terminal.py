import pytest

from yardplan.cli.terminal import show_progress


@pytest.mark.slow
def test_compiling_is_told_of_once_and_only_when_it_happens(capsys):
    import numba

    double, halve = numba.njit(lambda x: 2 * x), numba.njit(lambda x: x / 2)
    for times_told in (1, 0):
        with show_progress(may_compile=True):
            assert halve(double(3)) == 3
        assert capsys.readouterr().err.count("Compiling") == times_told
