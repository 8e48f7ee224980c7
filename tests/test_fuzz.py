"""A short run of the fuzzer on the ordinary build."""

from tests import fuzz


def test_mutated_inputs_are_converted_or_refused(tmp_path):
    outcomes = set()
    for seed in range(250):
        (tmp_path / str(seed)).mkdir()
        outcomes.add(fuzz.run_case(seed, tmp_path / str(seed)))
    assert outcomes == {"converted", "refused", "searched"}
