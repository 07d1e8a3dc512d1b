"""A night's HTML page and its JUnit XML."""

from __future__ import annotations

import base64
import re
from collections import Counter
from html import escape
from xml.etree import ElementTree

from .records import BROKEN, FAILED, KNOWN_GAP, PASSED, SKIPPED, Check, Night, Step

TREND_NIGHTS = 30
WORST_FIRST = [BROKEN, FAILED, KNOWN_GAP, SKIPPED, PASSED]
STYLE = """
body { font: 15px system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
details { border-top: 1px solid #ccc; padding: .4rem 0 } summary { cursor: pointer }
table { border-collapse: collapse } td, th { padding: .2rem .8rem; text-align: left }
img { max-width: 100% } pre { white-space: pre-wrap }
.failed, .broken { color: #b00020 } .known-gap, .skipped { color: #8a5a00 } .passed { color: #14692e }
"""


def status_counts(steps: list[Step]) -> str:
    counts = Counter(step.status() for step in steps)
    return ", ".join(
        f"{counts[status]} {status}" for status in WORST_FIRST if counts[status]
    )


def sparkline(label: str, history: list[tuple[str, Step]]) -> str:
    values = [
        (commit, check.value)
        for commit, step in history[-TREND_NIGHTS:]
        for check in step.checks
        if check.label == label and check.value is not None
    ]
    if len(values) < 2:
        return ""
    low, high = min(value for _, value in values), max(value for _, value in values)
    points = " ".join(
        f"{2 + 116 * night / (len(values) - 1):.1f},{22 - 20 * (value - low) / (high - low or 1):.1f}"
        for night, (_, value) in enumerate(values)
    )
    title = escape("\n".join(f"{commit}: {value:.4g}" for commit, value in values))
    line = f'<polyline points="{points}" fill="none" stroke="#1f5fa8"/>'
    return f'<svg width="120" height="24"><title>{title}</title>{line}</svg>'


def table_row(check: Check, history: list[tuple[str, Step]]) -> str:
    result = "" if check.passed else f"Missed. {check.known_gap_text()}"
    texts = [check.label, check.value_text(), check.tolerance(), check.source, result]
    cells = [*map(escape, texts), sparkline(check.label, history)]
    return "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"


def section(night: Night, step: Step) -> str:
    status = step.status()
    history = [*night.history(step.part, step.name), (night.folder.name, step)]
    parts = [
        "<details open>" if status in (BROKEN, FAILED) else "<details>",
        f'<summary><b class="{status.replace(" ", "-")}">{status}</b> ',
        f"{escape(step.part)} {escape(step.name)} ({step.seconds:.0f} s)</summary>",
        f"<p>{escape(step.about)}</p><pre>{escape(step.error or step.skipped)}</pre>",
    ]
    if step.checks:
        headings = ["Measure", "Value", "Tolerance", "Source's figure", "", "Trend"]
        parts += [
            "<table><tr>",
            *(f"<th>{heading}</th>" for heading in headings),
            "</tr>",
        ]
        parts += [*(table_row(check, history) for check in step.checks), "</table>"]
    if step.plot and (plot := night.folder / step.plot).is_file():
        picture = base64.b64encode(plot.read_bytes()).decode()
        parts.append(
            f'<img alt="Result against reference" src="data:image/png;base64,{picture}">'
        )
    return "".join(parts) + "</details>\n"


def page(night: Night, steps: list[Step]) -> str:
    title = escape(f"Nappe {night.folder.name}, {night.folder.parent.name}")
    devices = escape("; ".join(sorted({step.device for step in steps if step.device})))
    worst_first = sorted(steps, key=lambda step: WORST_FIRST.index(step.status()))
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
        f"<style>{STYLE}</style><h1>{title}</h1><p>{status_counts(steps)}. {devices}</p>\n"
        + "".join(section(night, step) for step in worst_first)
    )


def junit(steps: list[Step]) -> str:
    tags = {
        BROKEN: "error",
        FAILED: "failure",
        KNOWN_GAP: "skipped",
        SKIPPED: "skipped",
    }
    counts = Counter(tags.get(step.status()) for step in steps)
    totals = {
        "errors": counts["error"],
        "failures": counts["failure"],
        "skipped": counts["skipped"],
    }
    suite = ElementTree.Element("testsuite", name="nappe", tests=str(len(steps)))
    suite.attrib.update({name: str(count) for name, count in totals.items()})
    for step in steps:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=step.part,
            name=step.name,
            time=f"{step.seconds:.1f}",
        )
        if tag := tags.get(step.status()):
            # XML has no way to hold control characters.
            text = re.sub(r"[\x00-\x08\x0b-\x1f]", "", step.summary())
            ElementTree.SubElement(case, tag, message=step.status()).text = text
    declaration = '<?xml version="1.0" encoding="UTF-8"?>\n'
    return declaration + ElementTree.tostring(suite, encoding="unicode")
