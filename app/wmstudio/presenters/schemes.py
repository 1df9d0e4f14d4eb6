"""What to tell a user about a scheme, whichever forms it has."""

from dataclasses import dataclass, replace

from wmcore.base import Parameter
from wmcore.hosts import DOMAINS, MASKS
from wmcore.marks import EXPORT, ROBUST, Settings, forms


@dataclass(frozen=True)
class SchemeFacts:
    name: str
    title: str
    summary: str
    equations: str = ""
    detects: bool = True
    hides_data: bool = True
    domains: tuple[str, ...] = ()
    masks: tuple[str, ...] = ()
    parameters: tuple[Parameter, ...] = ()

    @property
    def survives(self) -> str:
        if self.name == ROBUST:
            return "Survives cropping, scaling, rotation, screenshots and recompression."
        return (
            "Tied to the pixel grid: any crop, resize or rotation loses it, unless it has a "
            "template."
        )


def describe(name: str) -> SchemeFacts:
    if name == ROBUST:
        summary = "A repeating pattern that carries 16 bytes and lets the reader undo geometry."
        return SchemeFacts(name, "The default, for real pictures", summary)
    schemes = forms(name)
    first = schemes[0]
    parameters = {p.name: p for scheme in reversed(schemes) for p in scheme.parameters}
    return SchemeFacts(
        name,
        first.title,
        first.summary,
        first.equations,
        detects=not first.hides_data,
        hides_data=schemes[-1].hides_data,
        domains=tuple(each for each in DOMAINS if each != "dft" or first.suits_magnitudes),
        masks=MASKS if first.suits_masks else (),
        parameters=tuple(parameters.values()),
    )


def switched(settings: Settings, scheme: str, domain: str) -> Settings:
    """The settings under another scheme or domain, without whatever no longer applies."""
    facts = describe(scheme)
    common = Settings(scheme=scheme, strength=settings.strength, psnr=settings.psnr)
    common = replace(common, **{name: getattr(settings, name) for name in EXPORT})
    if scheme == ROBUST:
        return common
    domain = domain if domain in facts.domains else facts.domains[0]
    own = {parameter.name for parameter in facts.parameters}
    return replace(
        common,
        domain=domain,
        mask=settings.mask if facts.masks and domain == "dct" else None,
        **{DOMAINS[domain]: getattr(settings, DOMAINS[domain])},
        template=settings.template,
        dwr=settings.dwr,
        # An amplitude means something else to each scheme.
        amplitude=settings.amplitude if scheme == settings.scheme else None,
        parameters={name: value for name, value in settings.parameters.items() if name in own},
    )
