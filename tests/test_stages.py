"""The developer's view into a search and a trace."""

import runpy
from pathlib import Path

import wmcore

main = runpy.run_path(str(Path(__file__).parent.parent / "scripts/stages.py"))["main"]


def test_each_stage_becomes_a_picture_in_its_order(samples, tmp_path, capsys):
    library = wmcore.Library()
    _, saved = library.hand_out(samples / "coffee.png", tmp_path / "copy.png")
    wmcore.write(wmcore.attack(wmcore.read(saved.output), "rotate:degrees=20"), tmp_path / "a.png")
    main([str(tmp_path / "a.png"), "-o", str(tmp_path / "search"), f"--key={library.key()}"])
    main([str(tmp_path / "a.png"), "-o", str(tmp_path / "trace")])
    assert capsys.readouterr().out.split() == ["read", "traced"]
    search, trace = (
        " ".join(path.stem for path in sorted((tmp_path / name).iterdir()))
        for name in ("search", "trace")
    )
    assert search.index("residual") < search.index("autocorrelation")
    assert trace.index("original") < trace.index("lined up") < trace.index("evidence")
