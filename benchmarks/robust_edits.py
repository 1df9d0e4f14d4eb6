"""Edits for the robust mark's benchmarks. Only the camera and bending are the product's own.

An edit takes an RGB image and a random generator, and returns an RGB image.
"""

import io
import math

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageEnhance, ImageFilter, ImageFont, ImageOps

import wmcore

BICUBIC, LANCZOS = Image.Resampling.BICUBIC, Image.Resampling.LANCZOS
PROSE = "the quick brown fox jumps over a lazy dog while seven wizards box in jolly form"


def then(*edits):
    def edit(image, rng):
        for step in edits:
            image = step(image, rng)
        return image

    return edit


def one_of(*edits):
    return lambda image, rng: edits[rng.integers(len(edits))](image, rng)


def plain(function, *arguments):
    return lambda image, rng: function(image, *arguments).convert("RGB")


def codec(name, **options):
    def edit(image, rng):
        file = io.BytesIO()
        image.save(file, name, **options)
        return Image.open(file).convert("RGB")

    return edit


def jpeg(quality):
    return codec("JPEG", quality=quality)


def scaled(image, across, down=None):
    size = round(image.width * across), round(image.height * (down or across))
    return image.resize(size, LANCZOS)


def to_width(image, width):
    return scaled(image, min(width / image.width, 1))


def crop(area):
    def edit(image, rng):
        kept = np.rint(np.array(image.size) * math.sqrt(area)).astype(int)
        corner = rng.integers(0, image.size - kept + 1)
        return image.crop((*corner, *(corner + kept)))

    return edit


def noise(image, rng):
    noisy = rng.normal(np.asarray(image), 10)
    return Image.fromarray(np.clip(np.rint(noisy), 0, 255).astype(np.uint8))


def tone(image, power, contrast):
    curve = [round(255 * (level / 255) ** power) for level in range(256)]
    return ImageEnhance.Contrast(image.point(curve * 3)).enhance(contrast)


def turning(angle):
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


def affine(image, rng):
    """Scale 0.4 to 2, any angle, stretch to 1.5 along any axis, shear to 0.2, half mirrored."""
    scale = 0.4 * 5 ** rng.random()
    axis = turning(rng.uniform(0, math.pi))
    stretch = axis @ np.diag([1.5 ** rng.uniform(-1, 1), 1]) @ axis.T
    shear = [[rng.choice([-1, 1]), rng.uniform(-0.2, 0.2)], [0, 1]]
    matrix = turning(rng.uniform(0, 2 * math.pi)) @ stretch @ shear
    size = np.ceil(np.abs(matrix) @ image.size)
    back = np.linalg.inv(matrix)
    offset = (image.size - back @ size) / 2
    terms = np.column_stack([back, offset]).ravel()
    warped = image.transform(tuple(size.astype(int)), Image.Transform.AFFINE, terms, BICUBIC)
    return scaled(warped, scale)


def moved_corners(image, moves):
    """Each corner, clockwise from the top left, moves by a share of the width and height."""
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * image.size
    rows = []
    for (u, v), (x, y) in zip(corners, corners + moves * np.array(image.size), strict=True):
        rows += [[x, y, 1, 0, 0, 0, -u * x, -u * y], [0, 0, 0, x, y, 1, -v * x, -v * y]]
    terms = np.linalg.solve(rows, corners.ravel())
    return image.transform(image.size, Image.Transform.PERSPECTIVE, terms, BICUBIC)


def perspective(image, rng):
    return moved_corners(image, rng.uniform(-0.05, 0.05, (4, 2)))


def full_perspective(image, rng):
    return moved_corners(image, rng.choice([-0.05, 0.05], (4, 2)))


def sentence(rng, count):
    return " ".join(rng.choice(PROSE.split(), count))


def desktop(size, rng):
    """A window full of text and buttons, light or dark."""
    paper, ink = ("#f6f6f6", "#202020") if rng.random() < 0.6 else ("#1e2128", "#d0d0d0")
    screen = Image.new("RGB", size, paper)
    draw, font = ImageDraw.Draw(screen), ImageFont.load_default(int(rng.integers(11, 18)))
    line = Image.new("RGB", (size[0], int(font.size * 1.6)))
    lines = []
    for _ in range(6):
        line.paste(paper, (0, 0, *line.size))
        ImageDraw.Draw(line).text((20, 0), sentence(rng, size[0] // 45), ink, font)
        lines.append(line.copy())
    for top in range(60, size[1], line.height):
        screen.paste(lines[rng.integers(len(lines))], (0, top))
    draw.rectangle((0, 0, size[0], 44), "#2b3a55")
    for left in range(10, size[0], 130):
        draw.rounded_rectangle((left, 8, left + 115, 36), 6, "#8899bb")
    return screen


def pasted(image, canvas, rng):
    canvas.paste(image, tuple(rng.integers(0, np.subtract(canvas.size, image.size) + 1).tolist()))
    return canvas


def shown_small(image, rng):
    return scaled(image, rng.uniform(0.6, 1.1) * min(1, 900 / max(image.size)))


def screenshot(share):
    def edit(image, rng):
        image = shown_small(image, rng)
        size = tuple(round(side / math.sqrt(share)) for side in image.size)
        return pasted(image, desktop(size, rng), rng)

    return edit


def collage(others):
    """One of six pictures, among unmarked `others`."""

    def edit(image, rng):
        image = shown_small(image, rng)
        parts = [others[index].resize(image.size) for index in rng.choice(len(others), 6)]
        parts[rng.integers(6)] = image
        canvas = Image.new("RGB", (3 * image.width, 2 * image.height))
        for place, part in enumerate(parts):
            canvas.paste(part, (place % 3 * image.width, place // 3 * image.height))
        return canvas

    return edit


def captions(image, rng):
    """Outlined lettering above and below, a solid band of text, and a sticker."""
    image, (width, height) = image.copy(), image.size
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(height // 9)
    for top in (0.03, 0.68):
        words = sentence(rng, 6).upper()
        draw.text((10, top * height), words, "white", font, stroke_width=3, stroke_fill="black")
    draw.rectangle((0, 0.85 * height, width, height), "black")
    draw.text((10, 0.87 * height), sentence(rng, 6), "yellow", font)
    corner = rng.uniform(0.1, 0.6, 2) * image.size
    draw.ellipse((*corner, *(corner + height / 4)), "red")
    return image


def hue(image, rng):
    turn = int(rng.integers(256))
    shade, *rest = image.convert("HSV").split()
    return Image.merge("HSV", [shade.point(lambda v: (v + turn) % 256), *rest]).convert("RGB")


def attacked(image, step, rng):
    copy = wmcore.attack(wmcore.Picture(np.asarray(image)), step, seed=int(rng.integers(2**31)))
    return Image.fromarray(copy.pixels)


def photographed(thing, fills=(0.6, 1.4)):
    """Tilted up to 35°, filling such a share of the frame, and turned by any right angle."""

    def edit(image, rng):
        step = f"{thing}-photo:tilt={rng.uniform(0, 35):.1f},fill={rng.uniform(*fills):.2f}"
        return attacked(image, step, rng).rotate(90 * int(rng.integers(4)), expand=True)

    return edit


def warped(move):
    """`move` takes places z, complex and 1 at a corner, to where their pixels come from."""

    def edit(image, rng):
        (width, height), radius = image.size, math.hypot(*image.size) / 2
        middle = complex(width, height) / 2
        z = (np.arange(width) + 1j * np.arange(height)[:, None] - middle) / radius
        places = (move(z, rng) * radius + middle).astype(np.complex64)[..., None].view(np.float32)
        pixels = cv2.remap(
            np.asarray(image), places, None, cv2.INTER_CUBIC, None, cv2.BORDER_REFLECT
        )
        return Image.fromarray(pixels)

    return edit


def barrel(z, rng):
    return z * (1 + rng.choice([-1, 1]) * rng.uniform(0.04, 0.1) * abs(z) ** 2)


def wave(z, rng):
    across, down = rng.uniform(10, 18, 2)
    return z + 0.005 * (np.sin(down * z.imag) + 1j * np.sin(across * z.real))


def swirl(z, rng):
    return z * np.exp(1j * math.radians(rng.uniform(4, 8)) * (1 - abs(z)) ** 2)


colour_filter = one_of(
    hue,
    plain(ImageOps.invert),
    plain(ImageOps.equalize),
    plain(ImageOps.posterize, 4),
    plain(ImageOps.solarize, 200),
    plain(tone, 1.8, 0.7),
    plain(lambda image: ImageOps.colorize(image.convert("L"), "#2e1c0a", "#ffefc8")),
    plain(lambda image: ImageEnhance.Color(image).enhance(2.5)),
    plain(lambda image: ImageEnhance.Brightness(image).enhance(1.5)),
)

EVERYDAY = {
    "none": then(),
    **{f"JPEG {quality}": jpeg(quality) for quality in (75, 50, 25)},
    "WebP 60": codec("WEBP", quality=60),
    "noise, σ 10": noise,
    "blur, σ 1.5": plain(Image.Image.filter, ImageFilter.GaussianBlur(1.5)),
    "median 3×3": plain(Image.Image.filter, ImageFilter.MedianFilter(3)),
    "gamma 0.7, contrast 1.3": plain(tone, 0.7, 1.3),
    "greyscale": plain(ImageOps.grayscale),
    **{f"scaled to {scale:.0%}": plain(scaled, scale) for scale in (0.5, 1.5)},
    "width to 80%": plain(scaled, 0.8, 1),
    **{f"cropped to {area:.0%}": crop(area) for area in (0.5, 0.25)},
    **{f"rotated {angle}°": plain(Image.Image.rotate, angle, BICUBIC) for angle in (2, 30)},
    "rotated 90°": plain(Image.Image.transpose, Image.Transpose.ROTATE_90),
    "mirrored": plain(ImageOps.mirror),
    "half of a screenshot": screenshot(1 / 2),
    "scaled to 62%, JPEG 70": then(plain(scaled, 0.62), jpeg(70)),
    "rotated 5°, cropped to 60%, scaled to 85%, JPEG 70": then(
        plain(Image.Image.rotate, 5, BICUBIC), crop(0.6), plain(scaled, 0.85), jpeg(70)
    ),
}

WEB_COPIES = {
    "600 wide, JPEG 75": then(plain(to_width, 600), jpeg(75)),
    "600 wide, WebP 75": then(plain(to_width, 600), codec("WEBP", quality=75)),
    "1080 wide, JPEG 70": then(plain(to_width, 1080), jpeg(70)),
    "1080 wide, WebP 75": then(plain(to_width, 1080), codec("WEBP", quality=75)),
    "cropped to 10%": crop(0.1),
    "cropped to 10%, JPEG 80": then(crop(0.1), jpeg(80)),
}

BEYOND = {
    "JPEG 15": jpeg(15),
    "JPEG 10": jpeg(10),
    "WebP 30": codec("WEBP", quality=30),
    "scaled to 30%": plain(scaled, 0.3),
    "cropped to 10%": crop(0.1),
    "affine map, JPEG 75": then(affine, jpeg(75)),
    "perspective, JPEG 75": then(perspective, jpeg(75)),
}


CAMERA = {f"photo of a {thing}": photographed(thing) for thing in ("screen", "print")}

AWKWARD = {
    "a screen that fills 0.5 to 0.65 of the frame": photographed("screen", (0.5, 0.65)),
    "a screen or a print, then 1,400 pixels long and WebP 75": then(
        one_of(*CAMERA.values()),
        plain(ImageOps.contain, (1400, 1400), LANCZOS),
        codec("WEBP", quality=75),
    ),
}

WARPS = {
    name: then(plain(lambda image: scaled(image, min(1080 / max(image.size), 1))), edit, jpeg(85))
    for name, edit in {
        "bending by 0.6%": lambda image, rng: attacked(image, "bend:percent=0.6", rng),
        "barrel or pincushion, 4 to 10%": warped(barrel),
        "waves": warped(wave),
        "swirl of 4° to 8°": warped(swirl),
    }.items()
}

FAMILIES = {
    "everyday": EVERYDAY,
    "web": WEB_COPIES,
    "beyond": BEYOND,
    "camera": CAMERA,
    "awkward": AWKWARD,
    "warps": WARPS,
}


def hard(others):
    return {
        "affine map": affine,
        "perspective, corners moved up to 5%": perspective,
        "perspective, corners moved by 5%": full_perspective,
        "a sixth of a screenshot": screenshot(1 / 6),
        "a sixth of a collage": collage(others),
        "captions, JPEG 80": then(captions, jpeg(80)),
        "colour filter or negative": colour_filter,
        "AVIF 50": codec("AVIF", quality=50, speed=8, max_threads=1),
        "WebP 50": codec("WEBP", quality=50),
        "JPEG 2000 at 20:1": codec("JPEG2000", quality_layers=[20], irreversible=True, mct=1),
        "GIF": codec("GIF"),
    }
