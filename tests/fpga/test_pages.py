"""What is generated for people to read."""

import runpy
from xml.etree import ElementTree

from support import ROOT

from detmatch.fpga.timing_diagram import timing_diagram


def test_the_interface_page_is_not_stale():
    for name, text in runpy.run_path(str(ROOT / "scripts/interface_page.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text() == text, "Run: python scripts/interface_page.py docs"


def test_the_timing_diagram_is_a_picture_of_both_streams():
    labels = {element.text for element in ElementTree.fromstring(timing_diagram()).iterfind("{*}text")}
    assert {"clk", "s_axis_tready", "m_axis_tvalid", "result", "cycles"} <= labels
