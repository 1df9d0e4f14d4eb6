"""The sentences of the evidence, for a reader who knows nothing of watermarks."""

from datetime import datetime

from wmcore.library.records import Finding, Named
from wmcore.library.report import odds
from wmcore.library.report.selection import Dossier, Item, Vouching

METHOD = (
    "Each copy was given a fingerprint when it was made: a pattern too faint to see, drawn at "
    "random and different for every copy. The owner's records keep a reduced original. The found "
    "picture is lined up with that original, the original is taken away, and what remains is "
    "compared with the fingerprint of each copy."
)
MEANING = (
    "It is the chance that a copy which had no part in the found picture would match as well as "
    "this by luck. It is an upper limit that holds however the picture was edited, and it allows "
    "for every copy and every way of lining up that was tried. It is not the chance that the "
    "recipient is innocent."
)
SEEDS = (
    "It assumes that the fingerprint was drawn fairly. An owner who tried a million fingerprints "
    "and kept the most convenient would make luck a million times as likely. No such search "
    "reaches a chance below 10⁻²⁵; a larger one rests in part on the owner's honesty."
)
HOW_TO_CHECK = {
    True: (
        "This report is part of a case: a zip with the found file, the records and any "
        "timestamps. Anyone can check it with no key, using the free program Watermark Studio "
        "(wmstudio verify). Its README.txt says how to check the dates with standard tools alone."
    ),
    False: (
        "The owner can export a case: a zip with the found file, the records and any timestamps, "
        "which anyone can check with no key. By itself, this report is the owner's word."
    ),
}
LIMITS = (
    "It shows which copy the picture stems from, not who passed it on. A copy may be stolen, or "
    "seen by others on its way.",
    "The owner holds the key and the original, and so can make any copy at any time, including "
    "one with this recipient's fingerprint. So can anyone who has the owner's library, a backup, "
    "or a case about this copy.",
    "A timestamp shows that a record existed by its date. It does not show that the record is "
    "true, or that the copy was delivered. One that is later than the picture's appearance shows "
    "little.",
    "Where and when the picture was found is the owner's word.",
    "It does not show who made the picture, who owns its rights, or that its use was unlawful.",
    "Copies that were mixed into the picture in a small share may not be named.",
)
UNSEEDED = (
    "Of the older kind, which cannot be shown to be random. A reader must take the owner's word "
    "that it was not chosen to fit the picture."
)
PASSED_ON = (
    "Further copies were made from this one, and hold its fingerprint too. Any of them may be the "
    "source instead."
)
_WITHOUT_A_NAME = {
    "matched": (
        "It looks the same as the recorded picture “{original}”, but no copy's fingerprint was "
        "found in it. It may stem from an unmarked file, have been edited too heavily, or be "
        "another shot from the very same spot."
    ),
    "moved": "It holds the id of a copy of “{original}”, but shows another picture. The mark was "
    "probably copied onto it.",
    "marked": (
        "It holds a mark made with one of the owner's keys, but no record confirms it. Such a "
        "mark can be copied from one picture to another."
    ),
    "similar": (
        "It shares a scene or a part with the recorded picture “{original}”, but the rest differs."
    ),
    "nothing": "It was not recognised, and no mark was found in it.",
}
_MONTHS = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
]


def summary(dossier: Dossier, item: Item) -> list[str]:
    """Who claims it, what was found, whose copy that is, and by when that was on record."""
    discreet, trace, finding = dossier.selection.discreet, item.trace, item.finding
    contact = f" ({dossier.contact})" if dossier.contact else ""
    claimant = f"{dossier.owner or 'the owner of the records, who has given no name'}{contact}"
    address = dossier.selection.discreet_address(trace.address)
    places = [f" at {each}" for each in dict.fromkeys((dossier.found_at, address)) if each]
    when = f" on {moment(trace.fetched)}" if trace.fetched else ""
    found = f"“{discreet(trace.suspect)}”" if trace.suspect else "picture"
    where = f"was found{' and'.join(places)}{when}" if places else "was examined"
    original = discreet(finding.original or "") if finding else ""
    first = f"This statement is made by {claimant}."
    if not finding or not item.copies:
        verdict = _WITHOUT_A_NAME[finding.verdict if finding else "nothing"]
        return [
            first,
            f"The file {found} {where}.",
            verdict.format(original=original),
            "It names nobody.",
        ]
    return [
        first,
        f"The file {found} {where}, and shows the picture “{original}”.",
        _whose(item, finding),
        " ".join(dict.fromkeys(_on_record(dossier.vouchings.get(e.copy.id)) for e in item.copies)),
    ]


def changes(finding: Finding) -> str:
    if finding.identical:
        return "None. The file is, byte for byte, the one that was made for the recipient."
    if finding.changes is None:
        return "The picture is too worn to tell."
    if not finding.changes:
        return (
            "None shows, beyond tone, colour, sharpness and compression. That does not prove "
            "that there was none."
        )
    count = len(finding.changes)
    places = "one place" if count == 1 else f"{count} places"
    return (
        f"It differs from the original in {places}, outlined in red above. This is a guide for "
        "the eye."
    )


def chance(probability: float) -> str:
    """State a bound as a fact of its own."""
    return odds.stated(probability).capitalize()


def moment(stamp: str) -> str:
    time = datetime.fromisoformat(stamp)
    return f"{time.day} {_MONTHS[time.month - 1]} {time.year} at {time:%H:%M} UTC"


def _whose(item: Item, finding: Finding) -> str:
    def made(named: Named) -> str:
        name = named.copy.recipient
        whom = f"for “{name}”" if name else "for nobody in particular"
        return f"the copy that was made {whom} on {moment(named.copy.made).partition(' at ')[0]}"

    others = len(finding.copies) - len(item.copies)
    mixed = f", mixed with {'another' if others == 1 else f'{others} others'}" * bool(others)
    mixed = mixed or ", which were mixed" * (len(item.copies) > 1)
    later = ", or from a later copy of that" * any(each.passed_on_to for each in item.copies)
    luck = odds.in_words(max(each.p_false_alarm for each in item.copies))
    return (
        f"It stems from {' and '.join(map(made, item.copies))}{mixed}{later}; the chance of such "
        f"a match by luck is {luck}."
    )


def _on_record(vouching: Vouching | None) -> str:
    if vouching and vouching.stamped:
        return (
            f"That was on record by {moment(vouching.stamped)}, as a timestamp signed by "
            f"“{vouching.authority}” shows."
        )
    return "The record has no timestamp, so its date is the owner's word."
