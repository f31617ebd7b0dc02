import doctest
import re
from pathlib import Path

import einsketch

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_examples_print_what_their_comments_say(session, capsys, monkeypatch, request):
    if request.config.getoption("--connect-server"):
        monkeypatch.setenv("SPARK_REMOTE", request.getfixturevalue("server"))
    blocks = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    assert len(blocks) >= 5
    names = {}
    try:
        for block in blocks:
            exec(block, names)
            expected = "".join(re.findall(r"^# (.*\n)", block, re.MULTILINE))
            printed = capsys.readouterr().out
            assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), (
                printed
            )
    finally:
        session.catalog.dropTempView("all_orders")
        session.catalog.dropTempView("all_clicks")


def test_every_function_and_error_is_on_the_page():
    text = PAGE.read_text(encoding="utf-8")
    wanted = [name for name in einsketch.__all__ if re.fullmatch("[a-z_]+|.*(Error|Warning)", name)]
    assert len(wanted) > 15
    assert [name for name in wanted if not re.search(rf"[`.]{name}[`(]", text)] == []
