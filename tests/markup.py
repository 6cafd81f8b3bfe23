"""Pages reach the tests with white space folded as a browser folds it.

So a test finds a phrase, or proves it absent, wherever the template breaks its lines.
"""

import re

_BLOCK = (
    "aside|br|dd|details|div|dl|dt|fieldset|figcaption|figure|form|h[1-6]|header|legend|li|main"
    "|nav|ol|option|p|section|summary|table|tbody|td|th|thead|tr|ul"
)
_ATTRIBUTE_VALUE = '="[^"]*"'
_SPACE_OR_VERBATIM = re.compile(
    rf"(?P<verbatim><(?P<name>pre|textarea)\b.*?</(?P=name)>|{_ATTRIBUTE_VALUE})|[ \t\n]+",
    re.DOTALL,
)
_SPACED_BLOCK_TAG = re.compile(rf" ?(</?(?:{_BLOCK})\b[^>]*>) ?")


def folded(html):
    """Each run of white space becomes one space, or none at the edge of a block."""
    html = _SPACE_OR_VERBATIM.sub(lambda match: match["verbatim"] or " ", html)
    return _SPACED_BLOCK_TAG.sub(r"\1", html)


def folding_middleware(get_response):
    def fold(request):
        response = get_response(request)
        if not response.streaming and response.get("Content-Type", "").startswith("text/html"):
            response.content = folded(response.content.decode())
        return response

    return fold
