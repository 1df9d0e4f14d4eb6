"""How an experiment's file names the pictures and the schemes that it uses."""

import os
from pathlib import Path


def seen_from(folder: Path, file: Path) -> str:
    """Name a file by a relative path if it would be moved along with the `folder`.

    That is any file in or under the folder, and any under the folder above it, as a course's
    `pictures` lie beside its `experiments`. Nobody hands out a whole home folder or drive, so files
    that share no more than that keep their whole paths.
    """
    plain_folder, plain = (Path(os.path.abspath(each)) for each in (folder, file))  # noqa: PTH100
    if ".." not in (*folder.parts, *file.parts) and plain.is_relative_to(plain_folder):
        return plain.relative_to(plain_folder).as_posix()
    # The system follows links before it goes up, and one folder may be reached by several.
    folder, file = folder.resolve(), located(file)
    if file.is_relative_to(folder):
        return file.relative_to(folder).as_posix()
    above = folder.parent
    is_shared = above.parent == above or Path.home().resolve().is_relative_to(above)
    if file.is_relative_to(above) and not is_shared:
        return f"../{file.relative_to(above).as_posix()}"
    return file.as_posix()


def located(file: Path) -> Path:
    """The whole path, free of "..". A file that is a link keeps its own name and place."""
    return file.parent.resolve() / file.name
