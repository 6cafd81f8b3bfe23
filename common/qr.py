import segno


def svg(text: str) -> str:
    """A QR code as SVG. It has no style attribute, which the pages' security policy refuses."""
    code = segno.make_qr(text, error="m")
    return code.svg_inline(omitsize=True, svgclass="qr", lineclass=None, light="#fff")
