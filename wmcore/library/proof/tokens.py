"""Timestamps after RFC 3161: asking an authority for one, and checking it."""

import contextlib
import hashlib
import re
import secrets
import ssl
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from asn1crypto import tsp
from cryptography import exceptions, x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.x509 import verification

from wmcore.base import Failure, PathLike, StorageError, read_bytes
from wmcore.finds import fetching

# Bytes of a reply, which has a few certificates.
_LARGEST_REPLY = 1 << 20
# Bytes of a file of roots.
_LARGEST_ROOTS = 1 << 24
_HASHES = {each.name: each for each in (hashes.SHA256(), hashes.SHA384(), hashes.SHA512())}
_MALFORMED = (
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
_PEM = re.compile(rb"-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----")


class TokenError(ValueError):
    """Its text is a clause about the timestamp."""


@dataclass(frozen=True)
class Token:
    """One whose signature is its `signer`'s. Whether anyone should trust that is not yet judged."""

    root: str
    time: datetime
    nonce: int | None
    signer: x509.Certificate
    certificates: list[x509.Certificate]

    @property
    def stamped(self) -> str:
        return self.time.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")

    @property
    def authority(self) -> str:
        names = self.signer.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
        return str(names[0].value) if names else self.signer.subject.rfc4514_string()

    def is_trusted(self, roots: Sequence[x509.Certificate]) -> bool:
        """Judged at the token's own time, since its certificates will expire."""
        anything, present = (
            verification.ExtensionPolicy.permit_all(),
            verification.Criticality.AGNOSTIC,
        )
        signers = anything.require_present(x509.ExtendedKeyUsage, present, _require_timestamping)
        issuers = anything.require_present(x509.BasicConstraints, present, None)
        issuers = issuers.may_be_present(x509.ExtendedKeyUsage, present, _require_timestamping)
        for extension in (x509.KeyUsage, x509.CertificatePolicies):
            with contextlib.suppress(ValueError):
                issuers = issuers.may_be_present(extension, present, None)  # type: ignore[arg-type]
        try:
            if self.signer in roots:
                _require_timestamping(
                    None,
                    None,
                    self.signer.extensions.get_extension_for_class(x509.ExtendedKeyUsage).value,
                )
                return (
                    self.signer.not_valid_before_utc <= self.time <= self.signer.not_valid_after_utc
                )
            policy = (
                verification.PolicyBuilder().store(verification.Store(list(roots))).time(self.time)
            )
            policy = policy.extension_policies(ca_policy=issuers, ee_policy=signers)
            policy.build_client_verifier().verify(self.signer, self.certificates)
        except (verification.VerificationError, x509.ExtensionNotFound, *_MALFORMED):
            return False
        return True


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
        certificates = _loaded(each.dump() for each in signed["certificates"])
        own = _signer_among(certificates, signer, bytes(content["content"]))
        root, time = info["message_imprint"]["hashed_message"].native.hex(), info["gen_time"].native
        return Token(root, time.astimezone(UTC), info["nonce"].native, own, certificates)
    except TokenError:
        raise
    except _MALFORMED:
        raise TokenError("it is damaged, or no timestamp") from None


def roots_in(path: PathLike | None) -> list[x509.Certificate]:
    """Those of a file in PEM or DER, or else the system's."""
    if path is not None:
        data = read_bytes(path, _LARGEST_ROOTS)
        if found := _loaded(_from_pem(data) or [data]):
            return found
        raise StorageError(Failure("it holds no certificate", "Cannot read", path))
    listed, folder = (
        fetching.roots().get_ca_certs(binary_form=True),
        ssl.get_default_verify_paths().capath,
    )
    for file in Path(folder).glob("*.[0-9]") if folder else ():
        with contextlib.suppress(OSError):
            listed += _from_pem(file.read_bytes())
    return _loaded(set(listed))


def _signer_among(
    certificates: list[x509.Certificate], signer: Any, content: bytes
) -> x509.Certificate:
    attributes = {each["type"].native: each["values"][0] for each in signer["signed_attrs"]}
    if (name := signer["digest_algorithm"]["algorithm"].native) not in _HASHES:
        raise TokenError(f"its signature uses {name}, which is not trusted")
    # What is signed has the tag of a set, in place of the one that it has here.
    signed, signature = b"\x31" + signer["signed_attrs"].dump()[1:], signer["signature"].native
    is_pss, hash = (
        signer["signature_algorithm"]["algorithm"].native == "rsassa_pss",
        _HASHES[name],
    )
    is_whole = attributes["message_digest"].native == hashlib.new(name, content).digest()
    for certificate in (
        certificates if is_whole and attributes["content_type"].native == "tst_info" else ()
    ):
        with contextlib.suppress(exceptions.InvalidSignature):
            if isinstance(key := certificate.public_key(), rsa.RSAPublicKey):
                pss = padding.PSS(padding.MGF1(hash), padding.PSS.AUTO)
                key.verify(signature, signed, pss if is_pss else padding.PKCS1v15(), hash)
                return certificate
            if isinstance(key, ec.EllipticCurvePublicKey):
                key.verify(signature, signed, ec.ECDSA(hash))
                return certificate
    raise TokenError("its signature does not hold")


def _require_timestamping(_: object, __: object, usage: x509.ExtendedKeyUsage | None) -> None:
    if usage is not None and x509.ExtendedKeyUsageOID.TIME_STAMPING not in usage:
        raise ValueError("not for timestamps")


def _from_pem(data: bytes) -> list[bytes]:
    found = []
    for block in _PEM.findall(data):
        with contextlib.suppress(ValueError):
            found.append(ssl.PEM_cert_to_DER_cert(block.decode()))
    return found


def _loaded(certificates: Iterable[bytes]) -> list[x509.Certificate]:
    found = []
    with warnings.catch_warnings():
        # Some old roots have serial numbers that are frowned upon.
        warnings.simplefilter("ignore")
        for data in certificates:
            with contextlib.suppress(*_MALFORMED):
                found.append(x509.load_der_x509_certificate(data))
    return found
