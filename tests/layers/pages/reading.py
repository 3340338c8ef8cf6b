"""Reads a written page without a browser."""

import json
import re
from html import unescape

from layers.report import write_report
from layers.webmap import write_map


def text_of(html):
    """As a reader sees it, with plain spaces."""
    html = re.sub(r"<(style|script)\b.*?</\1>", "", html, flags=re.S)
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).replace("\xad", "").split())


class Report:
    def __init__(self, result, folder):
        self.path = folder / "report.html"
        write_report(result, self.path)
        self.html = self.path.read_text(encoding="utf-8")
        self.text = text_of(self.html)
        self.sections = dict(re.findall(r'<section id="(\w+)">(.*?)</section>', self.html, re.S))

    def __getitem__(self, section):
        return text_of(self.sections[section])

    def rows(self, section):
        rows = re.findall(r"<tr>(.*?)</tr>", self.sections[section], re.S)
        return [[text_of(cell) for cell in re.findall(r"<td.*?</td>", row, re.S)] for row in rows]

    def row(self, section, cell):
        return next(row for row in self.rows(section) if cell in row)


class WebMap:
    def __init__(self, result, folder):
        self.path = folder / "map.html"
        write_map(result, self.path)
        self.html = self.path.read_text(encoding="utf-8")
        data = re.search(r'id="content">(.*?)</script>', self.html, re.S)
        self.layers = {each["name"]: each for each in json.loads(data[1])["layers"]} if data else {}


def figure(text):
    """An English figure such as "3.2 × 10⁻⁷" or "1,234", as a number."""
    digits = text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", ","))
    return float(digits.replace(" × 10", "e"))
