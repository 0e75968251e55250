import pytest

from harness.execution.runner import kept_runners
from tests.helpers import MULTIZENO3, run_command, write


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MULTIZENO_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("GITHUB_STEP_SUMMARY", raising=False)
        yield


@pytest.fixture(autouse=True, scope="session")
def shared_runners(private_cache):
    with kept_runners():  # a new runner takes two seconds to import unified-planning
        yield


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTEST_CURRENT_TEST")  # another environment would need another runner
        return (yield)


@pytest.fixture(autouse=True)
def own_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli():
    return run_command


@pytest.fixture
def instance_file():
    return write("multizeno3.yaml", MULTIZENO3)
