"""Remake the gallery's thumbnails after a preset has changed. Run it with the project's Python.

python scripts/thumbnails.py [NUMBER]...
"""

import json
import sys

from wmcore.analysis.figures import gallery, story, thumbnails


def main() -> None:
    presets = {each.number: each for each in (*gallery.presets(), *story.steps())}
    wanted = sys.argv[1:] or presets
    lines = [
        f'"{name}":{json.dumps(traces, separators=(",", ":"))}'
        for name, preset in presets.items()
        for traces in [
            thumbnails.computed(preset.experiment) if name in wanted else thumbnails.stored()[name]
        ]
    ]
    thumbnails.FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
