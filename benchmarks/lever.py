"""From a lever to the drawn chart, in Chromium, on `nw-nigeria` over its 15 policy years.

    python benchmarks/lever.py [ADDRESS]

Start `polio serve` first. Each value of routine coverage is visited twice: uncached, then cached. The clock
runs in the page, from the slider's event to the frame after Plotly has drawn the last chart.
"""

import random
import shutil
import sys
from statistics import median

from playwright.sync_api import Page, Request, sync_playwright

PAIRS = 6
_MOVE = """async (value) => {
    const plots = [...document.querySelectorAll('.chart[data-size] .js-plotly-plot')];
    const cases = plots[0], before = cases.data;
    let last = 0;
    const drawn = () => requestAnimationFrame(() => setTimeout(() => (last = performance.now())));
    plots.forEach(plot => plot.on('plotly_react', drawn));
    const slider = document.querySelector('[data-control=routine_coverage] [type=range]');
    const start = performance.now();
    slider.step = 'any';
    slider.value = value;
    slider.dispatchEvent(new Event('input', {bubbles: true}));
    while (cases.data === before || !last || performance.now() - last < 700)
        await new Promise(go => setTimeout(go, 100));
    plots.forEach(plot => plot.removeListener('plotly_react', drawn));
    return last - start;
}"""


def move(page: Page, percent: float) -> tuple[float, int, int]:
    """Milliseconds to the drawn charts, and the bytes of the answers as sent and unpacked."""
    finished: list[Request] = []

    def keep(request: Request) -> None:
        finished.append(request)

    page.on("requestfinished", keep)
    milliseconds = page.evaluate(_MOVE, percent)
    page.remove_listener("requestfinished", keep)
    sent = sum(request.sizes()["responseBodySize"] for request in finished)
    unpacked = sum(len(response.body()) for request in finished if (response := request.response()))
    return milliseconds, sent, unpacked


def main() -> int:
    address = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8050"
    uncached, cached = [], []
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(address)
        page.wait_for_selector(".chart[data-size=strip] .js-plotly-plot .js-line", state="attached")
        page.wait_for_timeout(4000)
        move(page, 15)
        for _ in range(PAIRS):
            values = [round(random.uniform(20, 90), 3) for _ in range(2)]  # new to any server's cache
            uncached += [move(page, value) for value in values]
            cached += [move(page, value) for value in values]
    slow, quick = (median(run[0] for run in runs) for runs in (uncached, cached))
    sent, unpacked = (max(run[column] for run in cached) / 1000 for column in (1, 2))
    print(f"uncached {slow:.0f} ms, cached {quick:.0f} ms: ratio {slow / quick:.2f} (target 2 or less)")
    print(f"a cached change sends {sent:.0f} kB (target under 150), {unpacked:.0f} kB unpacked")
    return int(slow > 2 * quick or sent >= 150)


if __name__ == "__main__":
    sys.exit(main())
