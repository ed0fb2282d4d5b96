import pytest

import minsat


def test_a_limit_of_the_encoding_names_the_file(tmp_path):
    path, cost = tmp_path / "dear.wcsp", 2**62
    tables = "".join(f"1 {variable} 0 1\n0 {cost}\n" for variable in range(3))
    path.write_text(f"dear 3 2 3 {2**70}\n2 2 2\n{tables}")
    with pytest.raises(minsat.InputError, match=r"dear\.wcsp: .*2\^63"):
        minsat.solve(minsat.read(path))
