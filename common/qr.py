import segno


def svg(text: str) -> str:
    """With no style attribute, which the pages' security policy would refuse."""
    code = segno.make_qr(text, error="m")
    return code.svg_inline(omitsize=True, svgclass="qr", lineclass=None, light="#fff")
