"""Timestamps after RFC 3161: asking an authority for one, and opening its reply."""

import contextlib
import hashlib
import secrets
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from asn1crypto import tsp
from cryptography import exceptions, x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa

from wmcore.base import Failure, StorageError
from wmcore.finds import fetching

# Bytes of a reply, which has a few certificates.
_LARGEST_REPLY = 1 << 20
_HASHES = {each.name: each for each in (hashes.SHA256(), hashes.SHA384(), hashes.SHA512())}
MALFORMED = (
    ValueError,
    TypeError,
    KeyError,
    IndexError,
    AttributeError,
    OverflowError,
    RecursionError,
    x509.InvalidVersion,
    exceptions.UnsupportedAlgorithm,
)


class TokenError(ValueError):
    """Its text is a clause about the timestamp."""


@dataclass(frozen=True)
class Token:
    """One whose signature is its `signer`'s. Whether anyone should trust that is not yet judged."""

    root: str
    time: datetime
    nonce: int | None
    # As asn1crypto reads it, which is leniently.
    signer: Any
    authority: str
    certificates: list[x509.Certificate]

    @property
    def stamped(self) -> str:
        return self.time.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def ask(authority: str, root: str) -> bytes:
    """The authority's reply, once it is known to answer this very request."""
    nonce = secrets.randbits(63)
    imprint = {"hash_algorithm": {"algorithm": "sha256"}, "hashed_message": bytes.fromhex(root)}
    request = tsp.TimeStampReq(
        {"version": "v1", "message_imprint": imprint, "nonce": nonce, "cert_req": True}
    )
    sent = ("application/timestamp-query", request.dump())
    reply = fetching.fetch(authority, sent=sent, limit=_LARGEST_REPLY).data
    try:
        token = opened(reply)
        if (token.root, token.nonce) != (root, nonce):
            raise TokenError("it answers another request")
    except TokenError as error:
        raise StorageError(
            Failure(str(error), "Got no timestamp from", fetching.without_password(authority))
        ) from None
    return reply


def opened(reply: bytes) -> Token:
    try:
        response = tsp.TimeStampResp.load(reply, strict=True)
        # The token is missing from a refusal, which asn1crypto does not expect.
        status = tsp.PKIStatusInfo.load(response.contents)["status"].native
        if status not in ("granted", "granted_with_mods"):
            raise TokenError("the authority refused")
        signed = response["time_stamp_token"]["content"]
        content, [signer] = signed["encap_content_info"], signed["signer_infos"]
        if content["content_type"].native != "tst_info":
            raise ValueError
        info = tsp.TSTInfo.load(bytes(content["content"]))
        if info["message_imprint"]["hash_algorithm"]["algorithm"].native != "sha256":
            raise ValueError
        listed = [each.chosen for each in signed["certificates"]]
        own = _signer_among(listed, signer, bytes(content["content"]))
        name = own.subject.native.get("common_name") or own.subject.human_friendly
        certificates = loaded(each.dump() for each in listed)
        root, time = info["message_imprint"]["hashed_message"].native.hex(), info["gen_time"].native
        return Token(root, time.astimezone(UTC), info["nonce"].native, own, str(name), certificates)
    except TokenError:
        raise
    except MALFORMED:
        raise TokenError("it is damaged, or no timestamp") from None


def holds(key: Any, signature: bytes, data: bytes, algorithm: str, hash_name: str) -> bool:
    """Tell whether a signature is that of this public key."""
    if (hash := _HASHES.get(hash_name)) is None:
        return False
    with contextlib.suppress(exceptions.InvalidSignature):
        if isinstance(key, rsa.RSAPublicKey):
            pss = padding.PSS(padding.MGF1(hash), padding.PSS.AUTO)
            key.verify(
                signature, data, pss if algorithm == "rsassa_pss" else padding.PKCS1v15(), hash
            )
            return True
        if isinstance(key, ec.EllipticCurvePublicKey):
            key.verify(signature, data, ec.ECDSA(hash))
            return True
    return False


def loaded(certificates: Iterable[bytes]) -> list[x509.Certificate]:
    """Load those that parse strictly."""
    found = []
    with warnings.catch_warnings():
        # Some old roots have serial numbers that are frowned upon.
        warnings.simplefilter("ignore")
        for data in certificates:
            with contextlib.suppress(*MALFORMED):
                found.append(x509.load_der_x509_certificate(data))
    return found


def _signer_among(certificates: list[Any], signer: Any, content: bytes) -> Any:
    attributes = {each["type"].native: each["values"][0] for each in signer["signed_attrs"]}
    if (hash_name := signer["digest_algorithm"]["algorithm"].native) not in _HASHES:
        raise TokenError(f"its signature uses {hash_name}, which is not trusted")
    # What is signed has the tag of a set, in place of the one that it has here.
    signed, signature = b"\x31" + signer["signed_attrs"].dump()[1:], signer["signature"].native
    algorithm = signer["signature_algorithm"]["algorithm"].native
    is_whole = attributes["message_digest"].native == hashlib.new(hash_name, content).digest()
    if is_whole and attributes["content_type"].native == "tst_info":
        for certificate in certificates:
            with contextlib.suppress(*MALFORMED):
                key = serialization.load_der_public_key(certificate.public_key.dump())
                if holds(key, signature, signed, algorithm, hash_name):
                    return certificate
    raise TokenError("its signature does not hold")
