"""What djLint does not check of the templates, and the folding that other tests rely on."""

from tests.markup import folded
from tests.published import ROOT

LONGEST_LINE = 200


def test_no_template_has_a_very_long_line():
    folders = [ROOT / "templates", ROOT / "reports/layout/templates"]
    paths = [path for folder in folders for path in folder.rglob("*.html")]
    too_long = [
        f"{path.relative_to(ROOT)}:{number}"
        for path in paths
        for number, line in enumerate(path.read_text().splitlines(), start=1)
        if len(line) > LONGEST_LINE
    ]
    assert paths
    assert too_long == []


def test_folding_keeps_the_white_space_that_a_reader_sees():
    assert folded("<td>\n  <i>U</i>\n  .\n</td>\n<td>1</td>") == "<td><i>U</i> .</td><td>1</td>"
    for verbatim in ("<textarea>\na  b</textarea>", "<pre>a\n  b</pre>", '<input value="a  b">'):
        assert folded(verbatim) == verbatim
