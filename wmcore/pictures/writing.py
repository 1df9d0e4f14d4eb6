import io
from pathlib import Path
from PIL import Image
from wmcore.pictures.display import to_rgb8
from wmcore.storage import write_bytes
def write(picture, path, *, overwrite=False, quality=None):
    b = io.BytesIO()
    Image.fromarray(to_rgb8(picture)).save(b, Image.registered_extensions()[Path(path).suffix.lower()], quality=quality or 92)
    write_bytes(path, b.getvalue(), overwrite=overwrite)
    return ()
