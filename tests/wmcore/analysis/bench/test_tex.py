import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmcore.analysis.bench.tex import escaped

# All that `escaped` may write with a backslash, a brace or a dollar sign.
OURS = re.compile(
    r"""\\[&%#_{}] | \$(?:[<>|-]|\^?\\[a-z]+)\$ | \{\\(?:ttfamily|upshape)\\char\d+\}
    | \\(?:allowbreak|ss|o)\{\} | -\{\} | \\[`'^~"rvc]\{[A-Za-z]\}
    | \\ifdefined\\Umathcode\ [^\x00-\x7f]\\else\[U\+[0-9A-F]+\]\\fi\{\}""",
    re.VERBOSE,
)


@given(st.text(st.sampled_from("\\{}$&#^_~%é名\n\x00-–a") | st.characters(), max_size=40))
def test_a_name_never_becomes_a_command(text):
    assert re.fullmatch(r"[^\\{}$&#^_~%\x00-\x1f\x7f-\U0010ffff]*", OURS.sub("", escaped(text)))


@pytest.mark.parametrize(
    ("text", "written"),
    [("ds-ass", "ds-ass"), ("a_b 5%", r"a\_b 5\%"), ("Zoë", r"Zo\"{e}"), ("a--b", "a-{}-b")],
)
def test_usual_names_stay_readable(text, written):
    assert escaped(text) == written
