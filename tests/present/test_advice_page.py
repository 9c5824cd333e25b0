from html.parser import HTMLParser
from pathlib import Path

from lee_gym.present import advice

EXAMPLES = Path(__file__).parents[2] / "examples"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def of_class(self, name):
        return [attributes for _, attributes in self.tags if name in attributes.get("class", "").split()]


def test_the_page_draws_every_blade_and_the_terminal_fits(lee, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export, repairs = EXAMPLES / "drone-export-simulated.csv", EXAMPLES / "repairs-simulated.csv"
    run = lee("advise", export, repairs, "--commissioned", "2016-05", "--as-of", "2026-06", "--out", "a.html")
    assert run.code == 0 and max(map(len, run.out.splitlines())) <= 80
    page = Page(tmp_path / "a.html")
    counts = [len(page.of_class(name)) for name in ("tile", "band", "found", "work")]
    assert counts == [18, 54, export.read_text().count("Erosion"), repairs.read_text().count("\nT") - 1]
    assert page.text.index("Lightning") < page.text.index("Vortex generator missing") and "our assumption" in page.text
    links = [attributes["href"] for _, attributes in page.tags if "href" in attributes]
    assert set(links) <= {"data:,", *(f"#{attributes.get('id')}" for _, attributes in page.tags)}


def test_a_users_text_stays_text_and_a_large_farm_is_cut_short(lee, tmp_path, monkeypatch):
    monkeypatch.setattr(advice, "MAX_CHARTED", 1)
    rows = ["<u>x,<s>,2026-06,<script>,<q>", "<u>x,<s>,2026-06,erosion,5", "=1+1,A,2026-06,erosion,1"]
    (log := tmp_path / "<em>.csv").write_text("\n".join(["turbine,blade,date,damage type,category", *rows]))
    assert lee("advise", log, "--commissioned", "2020-01", "--as-of", "2026-06", "--out", tmp_path / "a.html").code == 0
    page = Page(tmp_path / "a.html")
    assert not {"u", "s", "script", "q", "em"} & {tag for tag, _ in page.tags}
    assert all(text in page.text for text in ("<u>x", "<s>", "<script>", "<q>", "=1+1", "<em>.csv", "1 to stop"))
    assert len(page.of_class("turbine")) == 1 and "Only the 1 most urgent" in page.text
