import io
from pathlib import Path
import numpy as np
from PIL import Image, ImageOps
from wmcore.errors import PictureError
from wmcore.pictures.picture import Picture
MAX_MEGAPIXELS = 250
def read(path, *, max_megapixels=250):
    try:
        return decode(Path(path).read_bytes())
    except (OSError, PictureError):
        raise PictureError(f"Cannot read {path}: it is missing or is not a picture.") from None
def decode(data, *, max_megapixels=250):
    try:
        im = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
    except OSError:
        raise PictureError("It is not a picture.") from None
    alpha = np.asarray(im.convert("RGBA"))[..., 3] if im.has_transparency_data else None
    return Picture(np.array(im.convert("L" if im.mode in ("L", "LA", "1") else "RGB")), alpha)
