"""A page names its pictures as a browser reads them."""

import html

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmcore.finds import Find, Loose, markup, pages


def test_a_page_names_its_pictures_in_every_usual_way():
    page = pages.parsed(
        b"""<meta property="og:image" content="og.jpg"><script src="a.js"></script>
        <a href="next.html"><img data-src="lazy.jpg" data-id="7">
        <img src="a.jpg?x=1&amp;y=2"
             srcset="w_400,h_300/s.jpg 400w,w_900,h_600/l.jpg 900w, m.jpg 600w">
        <img data-lazy-srcset="1.jpg, 2.jpg 2x" data-original="o.jpg">
        <picture><source srcset="p.webp"></picture>
        <div style="background: url('bg.jpg')"></div>
        <iframe src="frame.html" data-src="frame.html"></iframe>"""
    )
    assert list(page.references) == [
        "og.jpg",
        "lazy.jpg",
        "a.jpg?x=1&y=2",
        "w_900,h_600/l.jpg",
        "2.jpg",
        "o.jpg",
        "p.webp",
        "bg.jpg",
    ]


@pytest.mark.parametrize(
    ("css", "names"),
    [
        ("p { background: url('photo(1).jpg') }", ["photo(1).jpg"]),
        ('p { background: URL( "my photo.jpg" ), url(b\\ c.jpg) }', ["my photo.jpg", "b c.jpg"]),
        ("@media print { p { background: image-set(url(a.jpg) 1x) } }", ["a.jpg"]),
        ("/* url(old.jpg) */ p::after { content: 'url(text.jpg)' }", []),
        ("@font-face { src: url(a.woff2) } p { fill: url(#shade) }", []),
    ],
)
def test_styles_are_read_as_css(css, names):
    for page in (f"<style>{css}</style>", f"<style>{css}", f'<p style="{html.escape(css)}">'):
        assert list(pages.parsed(page.encode()).references) == names


@pytest.mark.parametrize(
    "before",
    [
        b"<html><body></body></html>",
        b"<div>" * 5000,
        b"<p>\0\xff",
        b"<!-- <img src=no.jpg> --><script>'<img src=no.jpg>'</script><noscript>",
        b"<?xml version='1.0' encoding='utf-16'?><svg>",
    ],
    ids=["ended", "deep", "bytes", "hidden", "xml"],
)
def test_a_picture_is_found_after_sloppy_markup(before):
    page = pages.parsed(before + b"<IMG SRC=a.jpg?x=1&copy=2>")
    assert (list(page.references), page.obstacles) == (["a.jpg?x=1&copy=2"], {})


@pytest.mark.parametrize(
    ("saved_as", "declared", "stated"),
    [
        ("utf-8", "koi8-r", None),
        ("utf-16", "koi8-r", None),
        ("cp1251", "windows-1251", None),
        ("cp1251", "koi8-r", "cp1251"),
    ],
)
def test_a_page_is_read_in_its_encoding(saved_as, declared, stated):
    data = f'<meta charset="{declared}"><img src="фото.jpg">'.encode(saved_as)
    assert list(pages.parsed(data, stated).references) == ["фото.jpg"]


@given(st.text("ab /.()&<>\"'é;#=", min_size=1), st.integers(0, 60))
def test_any_name_comes_through_wherever_a_chunk_ends(monkeypatch, name, padding):
    monkeypatch.setattr(markup, "_CHUNK", 7)
    name = f"x{name}x"
    data = f'{" " * padding}<p><img src="{html.escape(name)}">'.encode()
    assert list(pages.parsed(data).references) == [name]


@pytest.mark.parametrize(
    ("limit", "middle", "cause"),
    [
        ("_MOST_STEPS", b"<div>" * 30_000, "nested too deeply"),
        ("_MOST_STYLE_SIGNS", b"<style>" + b"a{b:url(c)}" * 500 + b"</style>", "style sheets"),
    ],
    ids=["depth", "style"],
)
def test_what_is_beyond_the_parsers_is_named(monkeypatch, limit, middle, cause):
    monkeypatch.setattr(markup, limit, 1000)
    unread, first = Find(Loose("a.html", b'<img src="data:image/png,a">' + middle))
    assert (cause in unread.obstacle, first.data) == (True, b"a")


@pytest.mark.parametrize(
    ("name", "start", "repeated"),
    [
        ("a.html", b'<img srcset="', b","),
        ("a.html", b"<img ", b"a=b "),
        ("a.html", b"<html>", b"<a b='"),
        ("a.html", b"<style>", b"url( "),
        ("a.eml", b'Content-Type: image/png; name="', b";"),
    ],
)
def test_malformed_text_comes_to_an_end(name, start, repeated):
    assert not [each for each in Find(Loose(name, start + repeated * 200_000)) if each.data]
