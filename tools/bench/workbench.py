"""workbench.py PROGRAM: times the workbench from click to picture, and then under load.

Run it with .cache/lint/bin/python, after tools/test has installed Chromium.
"""

import concurrent.futures
import json
import pathlib
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request

from playwright.sync_api import Page, sync_playwright

CLIENTS = 16
LOAD_SECONDS = 30

# From the click until the new pictures are decoded and the frame that shows them has been drawn.
TIME_A_CLICK = """async ([button, list]) => {
  const changed = new Promise((resolve) =>
    new MutationObserver(resolve).observe(document.querySelector(list), { childList: true }));
  const start = performance.now();
  document.querySelector(button).click();
  await changed;
  await Promise.all([...document.querySelectorAll(`${list} img`)].map((image) => image.decode()));
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  return performance.now() - start;
}"""


def time_clicks(page: Page, name: str, selectors: list[str], count: int) -> None:
    times = []
    for _ in range(count):
        page.wait_for_timeout(500)
        times.append(page.evaluate(TIME_A_CLICK, selectors))
    print(f"{name}: median {statistics.median(times):.0f} ms, worst {max(times):.0f}, of {count}")


def time_pages(url: str) -> None:
    with sync_playwright() as playwright:
        program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
        page = playwright.chromium.launch(executable_path=program).new_page()
        page.goto(url)
        for model in ("varied", "paper"):
            page.get_by_role("combobox", name="Model").select_option(model)
            page.get_by_text("12 levels in").wait_for()
            time_clicks(page, f"12 maps from {model}", ["main .primary", ".gallery"], 30)
        page.goto(url + "#/steer?domain=floorplan")
        page.get_by_role("button", name="Start").click()
        page.get_by_text("Step 1").wait_for()
        time_clicks(page, "a Steer step", [".pair .primary", ".pair"], 10)


def keep_sampling(url: str, end: float) -> int:
    """Counts the answers. Any error is raised."""
    answers = 0
    while time.monotonic() < end:
        with urllib.request.urlopen(url + "api/v1/sample?model=paper&count=12") as response:
            answers += 1
            if len(json.load(response)["levels"]) != 12:
                raise ValueError("levels are missing")
    return answers


def apply_load(url: str, process: int) -> None:
    megabytes = []
    with concurrent.futures.ThreadPoolExecutor(CLIENTS) as pool:
        end = time.monotonic() + LOAD_SECONDS
        clients = [pool.submit(keep_sampling, url, end) for _ in range(CLIENTS)]
        for _ in range(10):
            time.sleep(LOAD_SECONDS / 10)
            status = pathlib.Path(f"/proc/{process}/status").read_text()
            megabytes.append(round(int(status.split("VmRSS:")[1].split()[0]) / 1024, 1))
    answers = sum(client.result() for client in clients)
    print(f"{CLIENTS} clients: {answers} answers of 12 maps and no error; resident MB {megabytes}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.argv[1], "serve", "--port", "0", "--library", f"{folder}/library.db"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                url = next(word for word in server.stdout.readline().split() if "://" in word)
                time_pages(url)
                apply_load(url, server.pid)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
