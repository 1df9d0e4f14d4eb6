"""The gallery's cards under their headings, and which of them a search finds."""

from collections.abc import Sequence
from dataclasses import dataclass

from wmcore.analysis.figures import Preset, gallery, story, thumbnails
from wmstudio.presenters.lab_edits import schemes_of

STORY = "Start here: the dissertation's story"
_CHAPTERS = {
    "1": "Chapter 1: detection with and without the original",
    "3": "Chapter 3: additive against multiplicative marks",
    "4": "Chapter 4: rejecting the host, for detection",
    "5": "Chapter 5: rejecting the host, for hiding data",
    "6": "Chapter 6: double-sided marks",
    "7": "Chapter 7: double-sided marks on DFT magnitudes",
    "8": "Chapter 8: double-sided marks under Watson's masks",
    "9": "Chapter 9: open questions",
    "E": "Appendix E: how the experiments are set up",
}


@dataclass(frozen=True)
class Card:
    """`name` is such as "Table 8.2". A search looks among the `words`."""

    heading: str
    name: str
    preset: Preset
    traces: Sequence[thumbnails.Trace]
    words: str

    @property
    def is_step(self) -> bool:
        return self.heading == STORY


def cards() -> list[Card]:
    """The story's steps, and then each chapter with its figures before its tables."""
    traces, chapters = thumbnails.stored(), list(_CHAPTERS)
    steps = [
        Card(STORY, f"{number}. {each.title}", each, traces[each.number], "")
        for number, each in enumerate(story.steps(), 1)
    ]
    ordered = sorted(
        gallery.presets(), key=lambda each: (chapters.index(each.chapter), each.kind == "Table")
    )
    return steps + [
        Card(_CHAPTERS[each.chapter], each.name, each, traces[each.number], _words(each))
        for each in ordered
    ]


def found(among: Sequence[Card], text: str) -> tuple[list[int], int | None]:
    """Return the cards that hold every word, and the best: one whose name holds most of them."""
    words = text.casefold().split()
    shown = [n for n, card in enumerate(among) if all(word in card.words for word in words)]

    def named(index: int) -> int:
        card = among[index]
        return len({card.preset.number, *card.name.casefold().replace("§", "").split()} & {*words})

    return shown, max(shown, key=named, default=None)


def _words(preset: Preset) -> str:
    schemes = {name for panel in preset.experiment.panels for name in schemes_of(panel)}
    parts = [preset.number, preset.name, preset.title, preset.description, *schemes]
    return " ".join(parts).casefold()
