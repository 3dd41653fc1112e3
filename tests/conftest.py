import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support import serving  # noqa: E402


@pytest.fixture(scope="session")
def api():
    with serving(example=True) as client:
        yield client
