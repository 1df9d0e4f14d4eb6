"""Several computers with one backup folder, and a sync program that is slow and untidy."""

import random
import shutil
from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wmcore
from wmcore import Library
from wmcore.library import forgetting


class Cloud:
    """Each computer has its own replica of the folder. Changes travel one file at a time."""

    def __init__(self, place, count, passphrase=None):
        self.place, self.files = place, {}
        self.folders = [place / f"{number}/Backup" for number in range(count)]
        self.seen = [{} for _ in range(count)]
        self.libraries = [Library(place / f"{number}/library.wmlib") for number in range(count)]
        self.libraries[0].prepare()
        for library, folder in zip(self.libraries, self.folders, strict=True):
            library.set_backup_folder(folder, passphrase=passphrase)
            self.move_all()

    def held(self, number):
        folder = self.folders[number]
        return {
            str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()
        }

    def move(self, number, wanted=lambda name: True):
        """Send and fetch those changes that are wanted."""
        held, seen = self.held(number), self.seen[number]
        for name in filter(wanted, sorted({*held, *seen, *self.files})):
            if held.get(name) != seen.get(name):
                self.files[name] = held.get(name)
            seen[name] = data = self.files.get(name)
            path = self.folders[number] / name
            if data is None:
                path.unlink(missing_ok=True)
            elif data != held.get(name):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(data)

    def move_all(self):
        for number in 2 * [*range(len(self.folders))]:
            self.move(number)

    def settle(self):
        for _ in range(6):
            before = dict(self.files)
            self.move_all()
            for library in self.libraries:
                library.update_backup()
            self.move_all()
            if self.files == before:
                return
        pytest.fail("the computers never stop writing")

    def hand_out(self, number, photo, name):
        output = self.place / f"out/{name}-{photo.name}"
        return self.libraries[number].hand_out(photo, output, to=name)[0]


@pytest.fixture
def cloud(tmp_path):
    return Cloud(tmp_path, 2)


def names(library):
    return sorted(copy.recipient for copy in library.copies())


def leak(copy):
    return wmcore.attack(wmcore.read(copy.output), "crop:area=0.8")


def named(trace):
    return [each.copy.recipient for each in trace.copies]


def forget_and_undo(library, copy):
    forgetting.forget(library.path, [copy.id], undoable=True)[1].apply()
    library.update_backup()


ACTIONS = st.sampled_from(["hand out"] * 3 + ["rename", "forget", "undo"] + ["sync"] * 4)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 2), ACTIONS), min_size=12, max_size=24), st.integers())
def test_three_libraries_agree_however_the_files_travel(tmp_path_factory, photos, steps, seed):
    cloud, rng = Cloud(tmp_path_factory.mktemp("cloud"), 3), random.Random(seed)
    made, forgotten, undone, given_names = set(), set(), set(), defaultdict(list)
    for step, (number, action) in enumerate(steps):
        library = cloud.libraries[number]
        library.update_backup()
        copy = rng.choice(library.copies() or [None])
        if action == "sync":
            cloud.move(number, lambda _: rng.random() < 0.7)
        elif action == "hand out" or copy is None:
            copy = cloud.hand_out(number, rng.choice(photos[:2]), f"Client{step}.")
            made.add(copy.id)
            given_names[copy.id].append(copy.recipient)
        elif action == "rename":
            library.rename(copy.recipient, f"Renamed{step}.")
            given_names[copy.id].append(f"Renamed{step}.")
        elif action == "forget":
            library.forget([copy])
            forgotten.add(copy.id)
        elif copy.id not in forgotten:
            try:
                forget_and_undo(library, copy)
                undone.add(copy.id)
            except wmcore.StorageError:
                assert library.status().backup_incomplete
        assert not {each.id for each in library.copies()} - made
    cloud.settle()
    newcomer = Library(cloud.place / "new.wmlib")
    assert newcomer.restore(shutil.copytree(cloud.folders[0], cloud.place / "new")).warnings == ()
    kept = {copy.id: copy.recipient for copy in newcomer.copies()}
    # An undo may have met another computer's change of the same copy. It then keeps the record.
    assert made - forgotten <= {*kept} <= made - (forgotten - undone)
    for id, name in kept.items():
        assert name in (given_names[id] if id in undone else given_names[id][-1:])
    for library in (*cloud.libraries, newcomer):
        assert {copy.id: copy.recipient for copy in library.copies()} == kept
        assert sum(picture.copies for picture in library.pictures()) == len(kept)
        status = library.status()
        assert (status.backup_incomplete, status.not_backed_up, status.warnings) == (False, 0, ())
    everything = b"".join(filter(None, cloud.files.values()))
    everything += b"".join(library.path.read_bytes() for library in cloud.libraries)
    erased = [name for id in made - {*kept} for name in given_names[id]]
    assert not [name for name in erased if name.encode() in everything]


@pytest.mark.parametrize("first", [0, 1])
def test_an_undo_takes_nothing_from_a_computer_that_was_off(cloud, photos, first):
    desktop, laptop = cloud.libraries
    copy = cloud.hand_out(1, photos[0], "Ann")
    cloud.settle()
    laptop.rename("Ann", "Anne")
    laptop.update_backup()
    forget_and_undo(desktop, copy)
    cloud.move(first)
    cloud.settle()
    for library in cloud.libraries:
        trace = library.trace(leak(copy), quick=True)
        assert (named(trace), trace.backup_incomplete) == (["Anne"], False)


def test_no_undo_is_promised_for_a_record_whose_picture_is_on_its_way(cloud, photos):
    desktop, _ = cloud.libraries
    arrived = cloud.hand_out(1, photos[1], "Ann")
    cloud.settle()
    arriving = cloud.hand_out(1, photos[0], "Bo")
    cloud.move(1)
    cloud.move(0, lambda name: "pictures" not in name)
    with pytest.raises(wmcore.StorageError, match="Nothing was forgotten"):
        forget_and_undo(desktop, arriving)
    forget_and_undo(desktop, arrived)
    cloud.settle()
    assert named(desktop.trace(leak(arriving), quick=True)) == ["Bo"]


def test_the_latest_of_several_forgettings_counts_in_any_order(cloud, photos):
    desktop, laptop = cloud.libraries
    # Files are read in the order of their hashes, so each copy is one more draw.
    copies = [cloud.hand_out(0, photos[0], name) for name in "ABCDEF"]
    for copy in copies:
        forget_and_undo(desktop, copy)
    cloud.move(0)
    cloud.move(1, lambda name: "forgotten" not in name)
    laptop.update_backup()
    assert len(names(laptop)) == 6
    desktop.forget(copies)
    cloud.settle()
    assert names(laptop) == []


def test_an_undo_outranks_a_forgetting_that_did_not_know_of_it(cloud, photos):
    desktop, laptop = cloud.libraries
    copy = cloud.hand_out(0, photos[0], "Ann")
    cloud.settle()
    forget_and_undo(desktop, copy)
    laptop.forget([copy])
    cloud.settle()
    assert names(desktop) == names(laptop) == ["Ann"]
    laptop.forget([copy])
    cloud.settle()
    assert names(desktop) == names(laptop) == []


def test_the_laptop_names_the_client_and_not_the_retoucher(cloud, photos):
    desktop, laptop = cloud.libraries
    retouched = cloud.hand_out(0, photos[0], "Retoucher")
    cloud.settle()
    client = cloud.hand_out(0, cloud.place / retouched.output, "Client")
    cloud.move(0)
    cloud.move(1, lambda name: "ledgers" in name)
    assert laptop.status().backup_incomplete
    assert laptop.trace(leak(client), quick=True).backup_incomplete
    cloud.move(1)
    trace = laptop.trace(leak(client), quick=True)
    assert (named(trace), trace.backup_incomplete) == (["Client"], False)

    desktop.forget([client])
    cloud.settle()
    [ancestor] = laptop.trace(leak(retouched), quick=True).copies
    assert [(each.copy, each.recipient) for each in ancestor.passed_on_to] == [(None, None)]
    assert names(laptop) == ["Retoucher"]


@pytest.mark.parametrize("late", ["copies", "pictures", "ledgers"])
def test_a_picture_stays_while_its_records_are_on_their_way(cloud, photos, late):
    first = cloud.hand_out(0, photos[0], "Ann")
    cloud.settle()
    second = cloud.hand_out(0, photos[0], "Bo")
    cloud.move(0)
    cloud.move(1, lambda name: late not in name)
    cloud.libraries[1].forget([first])
    cloud.settle()
    for library in cloud.libraries:
        assert named(library.trace(leak(second), quick=True)) == names(library) == ["Bo"]
    assert Library(cloud.place / "new.wmlib").restore(cloud.folders[1]).pictures == 1


def test_conflicted_copies_and_placeholders_do_no_harm(cloud, photos):
    desktop, laptop = cloud.libraries
    ann, _ = (cloud.hand_out(0, photos[n], name) for n, name in enumerate(("Ann", "Bo")))
    cloud.move_all()
    for path in [each for each in cloud.folders[1].rglob("*") if each.is_file()]:
        shutil.copy(path, path.with_stem(f"{path.stem} (laptop's conflicted copy 2026-12-01)"))
        path.with_name(f".{path.name}.icloud").write_bytes(b"bplist00")
        path.with_stem(f"{path.stem}.sync-conflict-20261201-ABC").touch()
        path.with_name(".DS_Store").write_bytes(b"\0\0\0\1Bud1")
    assert (laptop.status().backup_incomplete, names(laptop)) == (False, ["Ann", "Bo"])
    desktop.forget([ann])
    cloud.settle()
    assert names(laptop) == names(desktop) == ["Bo"]
    assert not [name for name, data in cloud.files.items() if b'"Ann"' in (data or b"")]


def test_a_record_that_is_only_a_placeholder_is_awaited(cloud, photos):
    cloud.hand_out(0, photos[0], "Ann")
    cloud.move_all()
    [record] = cloud.folders[1].glob("*/copies/*/*")
    data = record.read_bytes()
    record.write_bytes(b"")
    assert cloud.libraries[1].status().backup_incomplete
    record.write_bytes(data)
    status = cloud.libraries[1].status()
    assert (status.backup_incomplete, status.copies) == (False, 1)


def test_a_library_with_records_of_its_own_joins(cloud, photos, tmp_path):
    cloud.hand_out(0, photos[0], "Ann")
    other = Library(tmp_path / "other.wmlib")
    own = other.hand_out(photos[1], tmp_path / "b.png", to="Bo")[0]
    other.set_backup_folder(cloud.folders[0])
    assert named(cloud.libraries[0].trace(leak(own), quick=True)) == ["Bo"]
    assert names(other) == ["Ann", "Bo"]


def test_finds_their_changes_and_their_removal_travel(cloud, photos):
    desktop, laptop = cloud.libraries
    copy = cloud.hand_out(0, photos[0], "Ann")
    cloud.settle()
    here, there = (e.keep(e.trace(copy.output), found_at="a shop") for e in (desktop, laptop))
    desktop.change_find(here.id, state="pursuing")
    laptop.change_find(there.id, note="Wrote to them")
    cloud.settle()
    [find] = laptop.finds()
    assert (find.state, find.note, find.recipients) == ("pursuing", "Wrote to them", ("Ann",))
    assert desktop.finds() == [find]
    laptop.remove_find(find.id)
    cloud.settle()
    assert desktop.finds() == []
    assert not [name for name, data in cloud.files.items() if b"a shop" in (data or b"")]


def test_a_sealed_folder_is_shared_too(tmp_path, photos):
    cloud = Cloud(tmp_path, 2, "correct horse")
    copy = cloud.hand_out(1, photos[0], "Ann")
    cloud.settle()
    assert named(cloud.libraries[0].trace(leak(copy), quick=True)) == ["Ann"]
