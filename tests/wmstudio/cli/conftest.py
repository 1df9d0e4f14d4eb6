import json
from typing import NamedTuple

import pytest
from PIL import Image

from wmstudio.cli import main


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def rows(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def wmstudio(tmp_path, samples, monkeypatch, capsys):
    """Runs a command in a folder that holds a.png."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("WMSTUDIO_KEY", raising=False)
    Image.open(samples / "astronaut.png").crop((0, 0, 400, 320)).save("a.png")

    def run(command, *more):
        with pytest.raises(SystemExit) as end:
            main([*command.split(), *more])
        result = Result(end.value.code, *capsys.readouterr())
        assert "s3cret" not in result.out + result.err
        return result

    return run


@pytest.fixture
def run(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
