"""Whether a timestamp's signer deserves trust: the roots, and the chain up to one of them."""

import contextlib
import re
import ssl
from collections.abc import Sequence
from functools import cache
from importlib import resources
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.x509 import verification

from wmcore.base import Failure, PathLike, StorageError, read_bytes
from wmcore.library.proof import tokens
from wmcore.library.proof.tokens import Token

# Bytes of a file of roots.
_LARGEST_ROOTS = 1 << 24
_PEM = re.compile(rb"-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----")


@cache
def shipped_roots() -> list[x509.Certificate]:
    """List the roots that every copy of this program trusts. None is ever taken off the list."""
    return tokens.loaded(_from_pem(resources.files(__package__).joinpath("roots.pem").read_bytes()))


def roots_in(path: PathLike | None) -> list[x509.Certificate]:
    """List those of a file in PEM or DER, or else the shipped ones and the system's."""
    if path is not None:
        data = read_bytes(path, _LARGEST_ROOTS)
        if found := tokens.loaded(_from_pem(data) or [data]):
            return found
        raise StorageError(Failure("it holds no certificate", "Cannot read", path))
    listed = ssl.create_default_context().get_ca_certs(binary_form=True)
    folder = ssl.get_default_verify_paths().capath
    for file in Path(folder).glob("*.[0-9]") if folder else ():
        with contextlib.suppress(OSError):
            listed += _from_pem(file.read_bytes())
    return [*shipped_roots(), *tokens.loaded(set(listed))]


def is_known(token: Token) -> bool:
    """Tell whether every verifier will trust it, whatever its system's roots are by then."""
    return is_trusted(token, shipped_roots())


def is_trusted(token: Token, roots: Sequence[x509.Certificate]) -> bool:
    """Judge the signer at the token's own time, since its certificates will expire.

    The signer's own certificate is read leniently, as OpenSSL does, since real authorities' do not
    always parse strictly. Those above it are judged by `cryptography`.
    """
    signer = token.signer
    with contextlib.suppress(*tokens.MALFORMED):
        purposes = signer.extended_key_usage_value
        if not purposes or "time_stamping" not in purposes.native:
            return False
        if not signer.not_valid_before <= token.time <= signer.not_valid_after:
            return False
        if signer.sha256 in [root.fingerprint(hashes.SHA256()) for root in roots]:
            return True
        signature = (signer.signature, signer["tbs_certificate"].dump())
        return any(
            issuer.subject.public_bytes() == signer.issuer.dump()
            and tokens.holds(
                issuer.public_key(), *signature, signer.signature_algo, signer.hash_algo
            )
            and _may_issue(issuer, token, roots)
            for issuer in (*token.certificates, *roots)
        )
    return False


def _may_issue(issuer: x509.Certificate, token: Token, roots: Sequence[x509.Certificate]) -> bool:
    either = verification.Criticality.AGNOSTIC
    rules = (
        verification.ExtensionPolicy.permit_all()
        .require_present(x509.BasicConstraints, either, _require_authority)
        .may_be_present(x509.ExtendedKeyUsage, either, _require_timestamping)
        .may_be_present(x509.KeyUsage, either, _require_issuing)
    )
    with contextlib.suppress(ValueError):
        rules = rules.may_be_present(x509.CertificatePolicies, either, None)  # type: ignore[type-var]
    try:
        policy = (
            verification.PolicyBuilder().store(verification.Store(list(roots))).time(token.time)
        )
        policy = policy.extension_policies(ca_policy=rules, ee_policy=rules)
        policy.build_client_verifier().verify(issuer, token.certificates)
    except (verification.VerificationError, *tokens.MALFORMED):
        return False
    return True


def _require_authority(_: object, __: object, constraints: x509.BasicConstraints) -> None:
    if not constraints.ca:
        raise ValueError("no authority")


def _require_timestamping(_: object, __: object, usage: x509.ExtendedKeyUsage | None) -> None:
    if usage is not None and x509.ExtendedKeyUsageOID.TIME_STAMPING not in usage:
        raise ValueError("not for timestamps")


def _require_issuing(_: object, __: object, usage: x509.KeyUsage | None) -> None:
    if usage is not None and not usage.key_cert_sign:
        raise ValueError("not for certificates")


def _from_pem(data: bytes) -> list[bytes]:
    found = []
    for block in _PEM.findall(data):
        with contextlib.suppress(ValueError):
            found.append(ssl.PEM_cert_to_DER_cert(block.decode()))
    return found
