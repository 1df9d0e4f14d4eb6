"""Content Credentials (C2PA) for a copy, with the optional c2pa-python.

Nothing is fetched, and nothing is sent unless a timestamp authority is named.
"""

import contextlib
import hashlib
import importlib
import io
import json
import re
import shlex
import sys
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from wmcore import finds
from wmcore.base import (
    Failure,
    PathLike,
    PictureError,
    SettingsError,
    reachable,
    read_bytes,
    version,
)
from wmcore.finds import is_address
from wmcore.pictures import Format, formats

_LARGEST_PEM = 1 << 20
_SETTINGS = {
    "builder": {"thumbnail": {"enabled": False}},
    "verify": {"remote_manifest_fetch": False, "ocsp_fetch": False},
}
# How a JPEG, a PNG, a WebP and an AVIF begin. A manifest that holds one has a preview.
_PREVIEW = re.compile(rb"\xff\xd8\xff[\xc0-\xfe]\0|\x89PNG\r\n|WEBPVP8|ftypavif")
_PLACE = re.compile(rb"(?i)GPS ?L[ao]|latitude|longitude|LocationCreated|:City")
# The assertions that make a manifest what it is, and may not be redacted.
_ESSENTIAL = re.compile(r"c2pa\.(actions|hash|ingredient)")
_LEFT_OUT = (
    "The source's own Content Credentials are left out of the copy's, since their preview or their "
    "position could not be taken out of them."
)
# For how long an authority that failed is not asked. A silent one costs each copy half a minute.
_REST_SECONDS = 300
_resting_until: dict[str, float] = {}


@dataclass(frozen=True)
class Signing:
    """A PEM file of certificates and their key, and a timestamp authority's address (RFC 3161).

    Without a timestamp, Content Credentials turn invalid when a certificate ends.
    """

    certificates: PathLike
    authority: str | None = None


class Signer:
    """From a PEM file that holds a chain of certificates, the signer's first, and its key."""

    def __init__(self, sign: PathLike | Signing) -> None:
        sign = sign if isinstance(sign, Signing) else Signing(sign)
        if sign.authority is not None and not is_address(sign.authority):
            raise SettingsError(
                "Name a timestamp authority (RFC 3161) by its http or https address."
            )
        self._c2pa, self._path, self._authority = _library(), sign.certificates, sign.authority
        text = read_bytes(self._path, _LARGEST_PEM)
        self._chain = b"\n".join(
            re.findall(rb"(?s)-----BEGIN CERT.*?-----END CERTIFICATE-----", text)
        )
        self._key, self._algorithm = self._checked_key(text)
        self.identity = hashlib.sha256(self._chain).hexdigest()[:16]
        # Whatever else is wrong with the chain shows before any work is done.
        from PIL import Image

        Image.new("L", (8, 8)).save(trial := io.BytesIO(), "PNG")
        try:
            self._sign(trial.getvalue(), "png", "trial", (trial.getvalue(), "png"), [], None)
        except self._c2pa.C2paError as error:
            raise self._refusal(f"C2PA does not accept its certificate ({error})") from None

    def signed(
        self, data: bytes, format: Format, source: PathLike, own: Format, metadata: str
    ) -> tuple[bytes, list[str]]:
        """Sign a copy, and give warnings. `source`, of the format `own`, is its parent.

        An authority that fails holds up no delivery: the copy is then signed without a timestamp.
        """
        sign = partial(self._signed, data, format, source, own, metadata)
        cause = "have no timestamp"
        if self._authority:
            cause = (
                f"got no valid timestamp from {finds.fetching.without_password(self._authority)}"
            )
        is_asked = self._authority and time.monotonic() >= _resting_until.get(self._authority, 0)
        if is_asked:
            with contextlib.suppress(PictureError):
                return sign(self._authority)
        signed, warnings = sign(None)
        if self._authority and is_asked:
            _resting_until[self._authority] = time.monotonic() + _REST_SECONDS
        advice = "" if self._authority else " Name a timestamp authority to keep them valid."
        lapse = (
            f"The Content Credentials {cause}, so they turn invalid on {self._last_day}.{advice}"
        )
        return signed, [*warnings, lapse]

    @property
    def _last_day(self) -> str:
        from cryptography import x509

        chain = x509.load_pem_x509_certificates(self._chain)
        return min(each.not_valid_after_utc for each in chain).date().isoformat()

    def _signed(
        self,
        data: bytes,
        format: Format,
        source: PathLike,
        own: Format,
        metadata: str,
        authority: str | None,
    ) -> tuple[bytes, list[str]]:
        kind, title = (
            format.suffixes[0][1:],
            Path(source).name.encode(errors="replace").decode() or "picture",
        )
        parent = (reachable(source).read_bytes() if source else b"", own.suffixes[0][1:])
        try:
            manifests = self._manifests(*parent)
            if manifests and (
                signed := self._with_parent(
                    data, kind, title, parent, manifests, metadata, authority
                )
            ):
                return signed, []
            # A parent without credentials gives only its name, so the copy can stand in for it.
            signed = self._sign(data, kind, title, (data, kind), [], authority)[0]
            return signed, [_LEFT_OUT] if manifests else []
        except self._c2pa.C2paError as error:
            cause = (
                f"a {format.name} cannot be signed"
                if format in (formats.PDF, formats.BMP)
                else f"signing failed ({error})"
            )
            raise PictureError(Failure(cause)) from None

    def _with_parent(
        self,
        data: bytes,
        kind: str,
        title: str,
        parent: tuple[bytes, str],
        manifests: dict[str, Any],
        metadata: str,
        authority: str | None,
    ) -> bytes | None:
        """None unless the result is valid, and is seen to hold nothing that must not leave."""
        redactions = []
        for label, manifest in manifests.items():
            pictures = [
                each.get("thumbnail") for each in (manifest, *manifest.get("ingredients", ()))
            ]
            names = [each["identifier"].rpartition("/")[2] for each in pictures if each]
            for each in manifest.get("assertions", ()):
                tells = metadata == "none" or (
                    metadata != "keep" and _PLACE.search(json.dumps(each).encode())
                )
                if tells and not _ESSENTIAL.match(each["label"]):
                    names.append(each["label"])
            redactions += [
                f"self#jumbf=/c2pa/{label}/c2pa.assertions/{name}" for name in dict.fromkeys(names)
            ]
        try:
            signed, store = self._sign(data, kind, title, parent, redactions, authority)
            is_valid = self._read(signed, kind).get("validation_state") in ("Valid", "Trusted")
        except self._c2pa.C2paError:
            return None
        leaks = _PREVIEW.search(store) or (metadata != "keep" and _PLACE.search(store))
        return signed if is_valid and not leaks else None

    def _sign(
        self,
        data: bytes,
        kind: str,
        title: str,
        parent: tuple[bytes, str],
        redactions: list[str],
        authority: str | None,
    ) -> tuple[bytes, bytes]:
        """The signed file, and its store of manifests."""
        c2pa = self._c2pa
        redacted = [
            {
                "action": "c2pa.redacted",
                "reason": "c2pa.PII.present",
                "parameters": {"redacted": each},
            }
            for each in redactions
        ]
        actions = {"actions": [*redacted, {"action": "c2pa.watermarked.unbound"}]}
        manifest = {
            "claim_generator_info": [{"name": "Watermark Studio", "version": version()}],
            "title": title,
            "assertions": [{"label": "c2pa.actions.v2", "data": actions}],
        } | ({"redactions": redactions} if redactions else {})
        details = c2pa.C2paSignerInfo(self._algorithm, self._chain, self._key, authority)
        with (
            c2pa.Context.from_dict(_SETTINGS) as context,
            c2pa.Signer.from_info(details) as signer,
            c2pa.Builder(manifest, context) as builder,
        ):
            builder.set_intent(c2pa.C2paBuilderIntent.EDIT)
            builder.add_ingredient(
                {"title": title, "relationship": "parentOf"}, parent[1], io.BytesIO(parent[0])
            )
            store = builder.sign(signer, kind, io.BytesIO(data), signed := io.BytesIO())
        return signed.getvalue(), store

    def _manifests(self, data: bytes, kind: str) -> dict[str, Any]:
        try:
            return dict(self._read(data, kind).get("manifests", {})) if b"c2pa" in data else {}
        except self._c2pa.C2paError:
            return {}

    def _read(self, data: bytes, kind: str) -> dict[str, Any]:
        with (
            self._c2pa.Context.from_dict(_SETTINGS) as context,
            self._c2pa.Reader(kind, io.BytesIO(data), context=context) as reader,
        ):
            return dict(json.loads(reader.json()))

    def _checked_key(self, text: bytes) -> tuple[bytes, bytes]:
        """As PKCS #8, and the name of its algorithm."""
        from cryptography import exceptions, x509
        from cryptography.hazmat.primitives import serialization as forms
        from cryptography.hazmat.primitives.asymmetric import ec, ed25519

        try:
            key, own = (
                forms.load_pem_private_key(text, None),
                x509.load_pem_x509_certificate(self._chain),
            )
        except TypeError:
            raise self._refusal("its key has a password, so save it without one") from None
        except (ValueError, exceptions.UnsupportedAlgorithm):
            raise self._refusal(
                "it must hold a chain of certificates and their private key"
            ) from None
        if key.public_key() != own.public_key():
            raise self._refusal("its key is not that of its first certificate")
        algorithm = "ed25519" if isinstance(key, ed25519.Ed25519PrivateKey) else "ps256"
        if isinstance(key, ec.EllipticCurvePrivateKey):
            algorithm = f"es{min(key.curve.key_size, 512)}"
        return key.private_bytes(
            forms.Encoding.PEM, forms.PrivateFormat.PKCS8, forms.NoEncryption()
        ), algorithm.encode()

    def _refusal(self, cause: str) -> SettingsError:
        return SettingsError(Failure(cause, "Cannot sign with", self._path))


def _library() -> Any:
    try:
        return importlib.import_module("c2pa")
    except ImportError:
        python = "python" if getattr(sys, "frozen", False) else shlex.quote(sys.executable)
        raise SettingsError(
            f"Signing needs the c2pa extra, which the bundle lacks: run {python} -m pip install "
            "c2pa-python where Watermark Studio is installed with pip."
        ) from None
