import re

from support import SMALL, Workspace, rows_of


def test_the_page_is_whole_offline_and_shows_users_text_as_text(tmp_path):
    config = SMALL.read_text() + "    caption: <script>x & y</script>\nlink: {distance: 9}\n"
    Workspace(tmp_path, config).run()
    page = (tmp_path / "results/report.html").read_text("utf-8")
    targets = re.findall(r'(?:src|href)="([^"]{0,60})', page)
    assert all(target.startswith(("data:", "#")) for target in targets)
    assert all(f'id="{target[1:]}"' in page for target in targets if target.startswith("#"))
    assert page.count("data:image/png") == 3
    assert "<script" not in page
    assert "&lt;script&gt;x &amp; y" in page
    claims = rows_of(tmp_path / "results/claims.csv")
    assert page.count("<article") == len(claims)
    assert {"holds", "not applicable"} == {claim["verdict"] for claim in claims}
