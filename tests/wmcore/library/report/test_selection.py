"""A report about one recipient names no other."""

import shutil

from wmcore import Library
from wmcore.library.report.selection import Selection
from wmcore.library.store import clients, database


def test_other_names_are_withheld_however_they_are_spelled(studio, library_path):
    library = Library(shutil.copyfile(studio.library.path, library_path))
    leak = studio.folder / "Ann/coffee.png"
    library.rename("Bo", "José Núñez")
    library.rename("Cy", "田中")
    with database.opened(library.path) as rows:
        chosen = Selection([library.trace(leak)], "Ann", clients.every_name(rows))
    others = [
        "Bo",
        "jose\u0301-nu\u0301n\u0303ez",
        "JoséNúñez",
        "Jos%C3%A9%20N%C3%BA%C3%B1ez",
        "田中",
    ]
    assert {chosen.discreet(f"ann_{each}.jpg") for each in others} == {
        "ann_[another recipient].jpg"
    }
    assert chosen.discreet("田中様 in Bordeaux") == "[another recipient]様 in Bordeaux"
    assert (
        chosen.discreet_address("http://bo.example/bo") == "http://bo.example/[another recipient]"
    )
