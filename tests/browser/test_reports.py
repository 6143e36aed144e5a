"""The reports in a real Chromium, on a wide screen and a narrow one."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

import fuelle

MARKUP = "<img src=x onerror=document.title='ran'><b id=made>"
LOAD_PLAYERS = """players => Promise.all(players.map(player => new Promise(resolve => {
    player.onloadedmetadata = () => resolve(player.duration);
    player.onerror = () => resolve(0);
    player.preload = "metadata";
    player.load();
})))"""
LOAD_PICTURES = """pictures => Promise.all(pictures.map(picture => {
    picture.loading = "eager";
    return picture.decode().then(() => picture.getBoundingClientRect().width, () => 0);
}))"""


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if program is None:
        pytest.skip("there is no chromium on the PATH")
    with sync_playwright() as playwright:
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND"]
        yield playwright.chromium.launch(executable_path=program, args=offline)


@pytest.fixture(scope="module")
def reports(takes, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    mine = folder / "takes"
    mine.mkdir()
    for path in takes.glob("right_open_B4_fundamental.*"):
        shutil.copy(path, mine / f"{MARKUP}{path.suffix}")
    fuelle.capture(mine, report=folder / "capture.html")
    fuelle.train(mine, part=MARKUP[:20], report=folder / "train.html")
    check = {"measure": "latency", "name": MARKUP, "limits": {"latency_ms.median": {"max": 1}}}
    job = {"name": MARKUP, "engine": "organ", "checks": [check]}
    run = fuelle.run_job(job, folder=folder / "runs/first")
    fuelle.write_trend(folder / "runs", folder / "trend.html")
    fuelle.merge_runs([run.folder], folder / "merged")
    return folder


@pytest.mark.parametrize("width", [1280, 360])
@pytest.mark.parametrize(
    ("name", "has_plots", "has_players"),
    [
        ("capture.html", True, True),
        ("train.html", True, False),
        ("runs/first/report.html", True, True),
        ("trend.html", True, False),
        ("merged/report.html", False, False),
    ],
)
def test_page(name, has_plots, has_players, width, browser, reports):
    page = browser.new_page(viewport={"width": width, "height": 800})
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto((reports / name).as_uri())
    page.locator("details").evaluate_all("all => all.forEach(details => details.open = true)")

    assert MARKUP[:20] in page.inner_text("body")
    assert page.locator("#made, img[src=x]").count() == 0
    plot_widths = page.locator("img").evaluate_all(LOAD_PICTURES)
    plot_widths += [plot.bounding_box()["width"] for plot in page.locator("svg:not(svg svg)").all()]
    assert bool(plot_widths) == has_plots
    assert all(250 < plot_width <= width for plot_width in plot_widths)
    durations_s = page.locator("audio").evaluate_all(LOAD_PLAYERS)
    assert bool(durations_s) == has_players
    assert all(duration_s > 0.1 for duration_s in durations_s)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert all(url.startswith(("file:", "data:")) for url in fetched)
