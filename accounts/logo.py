"""The laboratory's logo. It is drawn anew as a PNG, so nothing but pixels reaches a report."""

import io
import warnings

from PIL import Image, ImageFile, ImageOps

from common import files

MOST_BYTES = 5_000_000
MOST_PIXELS = 25_000_000
_KEPT_PIXELS = (1000, 400)  # the largest size that is stored: about 400 to the printed inch


def as_png(content: bytes) -> bytes:
    if len(content) > MOST_BYTES:
        raise ValueError(f"the file is larger than {MOST_BYTES // 10**6} MB")
    ImageFile.LOAD_TRUNCATED_IMAGES = False  # importing WeasyPrint turns it on
    try:
        with warnings.catch_warnings(action="error", category=Image.DecompressionBombWarning):
            image = Image.open(io.BytesIO(content), formats=["PNG", "JPEG"])
        if image.width * image.height > MOST_PIXELS:
            raise Image.DecompressionBombError
        drawn = ImageOps.exif_transpose(image).convert("RGBA")
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise ValueError(f"it has more than {MOST_PIXELS // 10**6} million pixels") from None
    except (OSError, SyntaxError, ValueError):
        raise ValueError("this is not a whole PNG or JPEG image") from None
    drawn.thumbnail(_KEPT_PIXELS)
    on_paper = Image.new("RGB", drawn.size, "white")
    on_paper.paste(drawn, mask=drawn)
    png = io.BytesIO()
    on_paper.save(png, "PNG")
    return png.getvalue()


def stored_name(sha256: str) -> str:
    return f"logos/{sha256}"


def store(png: bytes) -> str:
    """Store a logo and return its SHA-256. Earlier logos stay, for the drafts that show them."""
    sha256 = files.digest(png)
    files.store(stored_name(sha256), png)
    return sha256
