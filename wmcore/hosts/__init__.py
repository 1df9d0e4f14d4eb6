"""From luminance to host coefficients and back: the 8×8 DCT and the whole-picture DFT."""

from wmcore.domains.carrier import DEFAULT_POSITIONS, DEFAULT_RING, DOMAINS, Carrier, carrier_of

__all__ = ["DEFAULT_POSITIONS", "DEFAULT_RING", "DOMAINS", "Carrier", "carrier_of"]
