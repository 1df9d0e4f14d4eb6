"""The sentences of the evidence, for a reader who knows nothing of watermarks."""

from collections import Counter
from datetime import datetime

from wmcore.library.records import Finding, Named, holds_against_owner
from wmcore.library.report import odds
from wmcore.library.report.selection import Dossier, Item, Vouching
from wmcore.marks import fingerprint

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
AGAINST_OWNER = (
    "That figure takes the owner's records to be honest. A second one does not. It is given where "
    "the fingerprint was computed from the recipient's name and the reduced original, so that "
    "neither can be changed to fit. It also allows for an owner who tried 10⁶⁰ fingerprints, files "
    "and ways of lining up, and kept the most convenient."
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
    "one with this recipient's fingerprint, and could give it to anyone. So can anyone who has the "
    "owner's library, a backup, or a case about this copy.",
    "A trusted timestamp dates a record. It does not show that the record is true, or that the "
    "copy was delivered. One that is later than the picture's appearance says little.",
    "Where and when the picture was found is the owner's word.",
    "It does not show who made the picture, who owns its rights, or that its use was unlawful.",
    "Copies that were mixed into the picture in a small share may not be named.",
)
# By the fingerprint's format.
UNTIED = {
    1: "Of the oldest kind, which cannot be shown to be random. A reader must take the owner's "
    "word that it was not chosen to fit the picture.",
    2: "Of an older kind, which is not tied to the original and the name. A reader must take the "
    "owner's word that neither was chosen to fit it.",
}
UNEXPLAINED = (
    "Caution: {} also carries an unexplained mark: one of the owner's keys made it, but no "
    "record tells of it. The owner may have marked it after a copy came back, so it may have left "
    "the owner again by a way that these records do not show, and not through anyone who is named "
    "here."
)
DECLARATION = "I make this statement, and it is true to the best of my knowledge."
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
_TALLIED = {
    "traced": "traced to a copy",
    "matched": "only looking like a recorded picture",
    "moved": "with a mark that was moved",
    "marked": "with a mark and no record",
    "similar": "only similar",
    "nothing": "not recognised",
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


def opening(dossier: Dossier) -> list[str]:
    """Say who speaks, and of several findings what they come to, before any name is given."""
    who = dossier.owner or "the owner of the records, who gave no name"
    contact = f" ({dossier.contact})" if dossier.contact else ""
    sentences, items = [f"This statement is made by {who}{contact}."], dossier.selection.items
    if len(items) > 1:
        counts = Counter(item.finding.verdict if item.finding else "nothing" for item in items)
        tally = ", ".join(f"{count} {_TALLIED[verdict]}" for verdict, count in counts.items())
        sentences.append(f"It has {len(items)} findings: {tally}.")
        sentences += [
            UNEXPLAINED.format(f"the picture of finding {number}")
            for number, item in enumerate(items[1:], 2)
            if item.is_in_doubt
        ]
    return sentences


def summary(dossier: Dossier, item: Item) -> list[str]:
    """Say what was found, whose copy that is, how far that holds, and by when it was on record."""
    chosen, trace, finding = dossier.selection, item.trace, item.finding
    address = chosen.discreet_address(trace.address)
    places = [f" at {each}" for each in dict.fromkeys((dossier.found_at, address)) if each]
    when = f" on {moment(trace.fetched)}" if trace.fetched else ""
    found = f"The file “{chosen.discreet(trace.suspect)}”" if trace.suspect else "The picture"
    where = f"was found{' and'.join(places)}{when}" if places else "was examined"
    original = chosen.own_text(finding.original or "") if finding else ""
    if not finding or not item.copies:
        verdict = _WITHOUT_A_NAME[finding.verdict if finding else "nothing"]
        return [f"{found} {where}.", verdict.format(original=original), "It names nobody."]
    vouchings = [dossier.vouching_for(each) for each in item.copies]
    return [
        *([UNEXPLAINED.format("the picture")] if item.is_in_doubt else []),
        f"{found} {where}, and shows the picture “{original}”.",
        _whose(dossier, item, finding),
        _against_owner(item),
        " ".join(dict.fromkeys(map(_on_record, vouchings))),
    ]


def chance_against_owner(named: Named) -> float | None:
    """Give the figure that a verifier will compute, if the fingerprint is tied."""
    if named._start is None or named._start.tie is None:
        return None
    return fingerprint.probability_against_owner(named.score)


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


def _whose(dossier: Dossier, item: Item, finding: Finding) -> str:
    def made(named: Named) -> str:
        name, day = named.copy.recipient, moment(named.copy.made).partition(" at ")[0]
        if name is None:
            return f"my own copy, made on {day}"
        first = next(iter(dossier.vouching_for(named).former_names), name)
        now = f" (now called “{name}”, by the owner's word)" if first != name else ""
        return f"the copy that was made for “{first}”{now} on {day}"

    if others := len(finding.copies) - len(item.copies):
        mixed = f", mixed with {'another' if others == 1 else f'{others} others'}"
    else:
        mixed = ", which were mixed" if len(item.copies) > 1 else ""
    has_later = item.is_in_doubt or any(each.passed_on_to for each in item.copies)
    later = ", or from a later copy of that" if has_later else ""
    luck = odds.in_words(max(each.p_false_alarm for each in item.copies))
    return (
        f"It stems from {' and '.join(map(made, item.copies))}{mixed}{later}; the chance of such "
        f"a match by luck is {luck}."
    )


def _against_owner(item: Item) -> str:
    chances = [chance_against_owner(each) for each in item.copies]
    if all(map(holds_against_owner, chances)):
        return (
            "The owner could not have brought this match about by changing or choosing the records."
        )
    why = "is of an older kind" if None in chances else "is faint"
    return f"This holds only if the owner's records are honest, since a fingerprint {why}."


def _on_record(vouching: Vouching) -> str:
    if not vouching.stamped:
        return "The record has no timestamp, so its date is the owner's word."
    when, signer = moment(vouching.stamped), f"“{vouching.authority}”"
    if vouching.is_trusted:
        return f"That was on record by {when}, as a timestamp signed by {signer} shows."
    return (
        f"A timestamp says that this was on record by {when}. But its signer, {signer}, is not "
        "among the authorities that Watermark Studio trusts: for a reader who does not trust it "
        "either, the date is the owner's word."
    )
