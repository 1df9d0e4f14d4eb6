"""Every attack, with its parameters."""

from collections.abc import Callable
from dataclasses import dataclass

from wmcore.attacks import camera, geometry, pillow, signal
from wmcore.base import Array, Parameter


@dataclass(frozen=True)
class Attack:
    """`growth` runs the first parameter from harmless to harsh, where that makes sense.

    `instead` names the parameters that take the first one's place, once they are given.
    """

    name: str
    title: str
    function: Callable[..., Array]
    parameters: tuple[Parameter, ...] = ()
    growth: tuple[float, float] | None = None
    instead: tuple[str, ...] = ()


_SIGMA = Parameter("sigma", "Standard deviation of the noise", 5.0, 0, 100, "grey levels")
_SHAPE = Parameter("shape", "Shape of the noise: 1 is Laplacian, 2 Gaussian", 1.0, 0.3, 8)
_HIT = Parameter("percent", "Share of pixels turned black or white", 2.0, 0, 50, "%")
_QUALITY = Parameter("quality", "The encoder's quality setting", 50, 1, 100, whole=True)
_SUBSAMPLING = Parameter(
    "subsampling", "Of the colours; 420 unless it is given", None, choices=(*signal.SUBSAMPLINGS,)
)
_RADIUS = Parameter("sigma", "Standard deviation of the blur", 1.5, 0, 10, "pixels")
_PILLOWS_RADIUS = Parameter("radius", "Standard deviation of the blur", 2.0, 0, 50, "pixels")
_ERASED = Parameter("area", "Share of the area that turns black", 0.1, 0, 1)
_HUE = Parameter("degrees", "How far the hue turns, from red towards green", 30.0, -360, 360, "°")
_WINDOW = Parameter("size", "Side of the window, rounded up to odd", 3, 1, 21, "pixels", whole=True)
_AMOUNT = Parameter("amount", "How many times the detail is added again", 1.0, 0, 10)
_FACTOR = Parameter("factor", "1 leaves the picture as it is", 1.3, 0.05, 4, "×")
_POWER = Parameter("power", "Below 1 brightens, above 1 darkens", 0.7, 0.1, 5)
_SCALE = Parameter("scale", "New size over old size", 0.6, 0.05, 4, "×")
_SIDES = tuple(
    Parameter(side, f"The new {side}, in place of the scale", None, 1, 8192, "pixels", whole=True)
    for side in ("width", "height")
)
_WIDENING = Parameter("factor", "New width over old width", 0.8, 0.25, 4, "×")
_CROP = (
    Parameter("area", "Share of the area that is kept", 0.5, 0.01, 1),
    Parameter("x", "Where the kept part lies: 0 is left, 1 right", 0.4, 0, 1),
    Parameter("y", "Where the kept part lies: 0 is top, 1 bottom", 0.55, 0, 1),
)
_ANGLE = Parameter("degrees", "Angle, anticlockwise", 3.0, -360, 360, "°")
_DIRECTION = Parameter("direction", "Which way", "horizontal", choices=("horizontal", "vertical"))
_LEAN = Parameter("percent", "How far each top corner moves in, of the width", 2.0, 0, 25, "%")
_BENDING = Parameter("percent", "How far pixels typically move, of the long side", 0.4, 0, 3, "%")
_POSE = (
    Parameter("tilt", "How far the camera leans, in a random direction", 15.0, 0, 60, "°"),
    Parameter("fill", "Share of the frame that the picture spans; over 1 cuts it", 0.85, 0.2, 2),
)

ATTACKS = {
    attack.name: attack
    for attack in (
        Attack("jpeg", "JPEG", signal.jpeg, (_QUALITY, _SUBSAMPLING), (100, 1)),
        Attack("webp", "WebP", signal.webp, (_QUALITY,), (100, 1)),
        Attack("noise", "Gaussian noise", signal.noise, (_SIGMA,), (0, 100)),
        Attack("ggd-noise", "GGD noise", signal.ggd_noise, (_SIGMA, _SHAPE), (0, 100)),
        Attack("salt-pepper", "Salt and pepper", signal.salt_and_pepper, (_HIT,), (0, 50)),
        Attack("erase", "Erased square", signal.erase, (_ERASED,), (0, 1)),
        Attack("blur", "Blur", signal.blur, (_RADIUS,), (0, 8)),
        Attack("median", "Median filter", signal.median, (_WINDOW,), (1, 21)),
        Attack("sharpen", "Sharpen", signal.sharpen, (_AMOUNT,), (0, 10)),
        Attack("brightness", "Brightness", signal.brightness, (_FACTOR,), (1, 4)),
        Attack("contrast", "Contrast", signal.contrast, (_FACTOR,), (1, 4)),
        Attack("gamma", "Gamma", signal.gamma, (_POWER,), (1, 5)),
        Attack("hue", "Hue", signal.hue, (_HUE,), (0, 180)),
        Attack("greyscale", "Greyscale", signal.greyscale),
        Attack("negative", "Negative", signal.negative),
        Attack(
            "resize", "Resize", geometry.resize, (_SCALE, *_SIDES), (1, 0.1), ("width", "height")
        ),
        Attack("stretch", "Stretch", geometry.stretch, (_WIDENING,), (1, 2.5)),
        Attack("crop", "Crop", geometry.crop, _CROP, (1, 0.01)),
        Attack("crop-resize", "Crop, resized back", pillow.crop_and_resize, _CROP[:1], (1, 0.01)),
        Attack("rotate", "Rotate", geometry.rotate, (_ANGLE,), (0, 90)),
        Attack("flip", "Flip", geometry.flip, (_DIRECTION,)),
        Attack("perspective", "Perspective", geometry.perspective, (_LEAN,), (0, 15)),
        Attack("screenshot", "Screenshot", geometry.screenshot, (_SCALE,), (1, 0.1)),
        Attack("bend", "Bending (simulated)", geometry.bend, (_BENDING,), (0, 2)),
        Attack(
            "screen-photo", "Photo of a screen (simulated)", camera.screen_photo, _POSE, (0, 60)
        ),
        Attack("print-photo", "Photo of a print (simulated)", camera.print_photo, _POSE, (0, 60)),
        Attack("blur-pillow", "Blur (Pillow)", pillow.blur, (_PILLOWS_RADIUS,), (0, 20)),
        Attack("brightness-pillow", "Brightness (Pillow)", pillow.brightness, (_FACTOR,), (1, 4)),
        Attack("contrast-pillow", "Contrast (Pillow)", pillow.contrast, (_FACTOR,), (1, 4)),
        Attack("rotate-pillow", "Rotate (Pillow)", pillow.rotate, (_ANGLE,), (0, 90)),
    )
}

# How the steps that Pillow also has differ from its own.
UNLIKE_PILLOW = {
    "blur": "Pillow's uses three box filters and repeats the edge: that is blur-pillow.",
    "brightness": "Pillow's rounds down, not to the nearest level: that is brightness-pillow.",
    "contrast": "Pillow's turns about the mean of the luma, not of all channels, and rounds down: "
    "that is contrast-pillow.",
    "rotate": "Pillow's takes the nearest pixel, not a cubic mean, and keeps its frame at right "
    "angles: that is rotate-pillow.",
    "resize": "Pillow's is bicubic throughout; this averages over areas when it shrinks.",
    "sharpen": "Pillow's has a 3 × 3 kernel; this is an unsharp mask of σ 1.5.",
}

# What everyday handling does to a picture.
PRESETS = {
    "chat-app": ("resize:scale=0.6", "jpeg:quality=70"),
    "screen-grab": ("screenshot:scale=0.8", "crop:area=0.8"),
    "repost": ("rotate:degrees=4", "crop:area=0.6", "resize:scale=0.85", "jpeg:quality=70"),
}
