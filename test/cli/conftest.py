import pytest

from botohe_planner.cli import main


@pytest.fixture
def botohe(capsys, tmp_path, monkeypatch):
    """Run a command, check its exit status, and return what it printed."""
    def run(*words, status=0):
        assert main(list(map(str, words))) == status
        return capsys.readouterr()
    monkeypatch.chdir(tmp_path)
    return run
