"""What a verifier says that a case leaves open."""

from collections.abc import Iterator, Sequence

from wmcore.library.proof.tokens import Token
from wmcore.library.records import VerifiedCopy, holds_against_owner


def on_untrusted(tokens: Sequence[Token]) -> list[str]:
    """Remark on a record that has only these timestamps, none of which is trusted."""
    return [
        f"The timestamp for {each.stamped} is signed by “{each.authority}”, which no trusted root "
        "vouches for, so it does not count."
        for each in tokens
    ] or ["A record has no timestamp, so its date is the owner's word."]


def on_claims(claims: Sequence[VerifiedCopy]) -> Iterator[str]:
    """Remark on each claim that holds, and not only on a copy's strongest."""
    for claim in claims:
        if not claim.seeded:
            yield (
                "A fingerprint has no seed, so nothing shows that its signs are random. An owner "
                "could have chosen them to fit the picture's own detail, and so to be found in "
                "any copy of it."
            )
        elif not claim.tied_to_original:
            yield (
                "A fingerprint is of an older kind, which is not tied to its original and its "
                "recipient. An owner could have fitted the original to it, or recorded it under "
                "several names, even with a timestamp."
            )
        elif not holds_against_owner(claim.p_against_owner):
            yield (
                f"In the file whose SHA-256 is {claim.found_sha256}, a fingerprint is so faint "
                "that an owner who tried many fingerprints and ways of lining up might match as "
                "well."
            )
        if claim.passed_on:
            yield "Other copies were made from one that is named, and may be the source instead."
        if claim.renamed_to:
            before = claim.recipient or "the owner's own copy"
            yield f"That {before} is now called {claim.renamed_to} is the owner's word."
