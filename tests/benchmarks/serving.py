"""Measures the dashboard: one visitor in Chromium, then a class that arrives at once.

    python tests/benchmarks/serving.py [--visitors 20]

A class has a browser each, on machines of their own. So that their work is not counted as the
server's, each visitor of the class is a small client that makes the requests which Chromium made:
the page, its scripts and fonts, and then the widgets' state over the kernel's websocket. Its time
ends when it holds the result for its link. Memory is the proportional set size (Linux), in which
shared libraries count once.
"""

import argparse
import asyncio
import contextlib
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
import uuid

import psutil
from playwright.sync_api import sync_playwright
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

LINK = "?expression=abs(tr(U))%5E14"
ANSWER = "5040"
# The moment at which a formula that holds `text` is typeset and uncovered.
STOPWATCH = """text => new Promise((resolve, reject) => setInterval(() => {
    const formulas = [...document.querySelectorAll('.hw-stage mjx-container')];
    const shown = formulas.some(formula => formula.textContent.includes(text));
    if (shown && !document.getElementById('hw-loading')) resolve(performance.now() / 1000);
    if (performance.now() > 30000) reject(new Error(document.body.innerText));
}, 20))"""


@contextlib.contextmanager
def dashboard(*options):
    command = [sys.executable, "-m", "haarwidgets", "--no-browser", "--port=0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().split()[-1]
            next(line for line in server.stdout if line.startswith("Ready"))
            settle(process := psutil.Process(server.pid))
            yield url, process
        finally:
            server.terminate()
            server.communicate()


def family(server):
    return [server, *server.children(recursive=True)]


def settle(server):
    """Wait until the server has replaced its spare kernels, and their workers have loaded everything."""
    before, now = -1, 0
    while abs(now - before) > 0.5:
        time.sleep(5)
        before, now = now, sum(sum(process.cpu_times()[:2]) for process in family(server))


def megabytes(server):
    return sum(process.memory_full_info().pss for process in family(server)) / 1e6


def summary(seconds):
    return f"median {statistics.median(seconds):.1f} s (from {min(seconds):.1f} to {max(seconds):.1f} s)"


def one_visitor(repeats):
    """Print the times of a browser with an empty cache, and return the files that it loads."""
    with dashboard() as (url, server), sync_playwright() as playwright:
        print(f"Idle server with its spare kernels: {megabytes(server):.0f} MB")
        browser = playwright.chromium.launch(
            executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium")
        )
        for what, link, text in [("the opening example", "", ""), ("a link", LINK, ANSWER)]:
            seconds = []
            for _ in range(repeats):
                page = browser.new_page(viewport={"width": 1280, "height": 800})
                settle(server)
                page.goto(url + link, wait_until="commit")
                seconds.append(page.evaluate(STOPWATCH, text))
                files = page.evaluate("performance.getEntriesByType('resource').map(entry => entry.name)")
                page.goto("about:blank")
                page.close()
            print(f"One visitor in Chromium, {what}: {summary(seconds)}", flush=True)
    return [name.removeprefix(url) for name in files if name.startswith(url + "voila/")]


def comm_message(kind, content, metadata):
    header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": "", "username": "", "version": "5.3"}
    message = {"header": header, "parent_header": {}, "metadata": metadata, "content": content}
    return json.dumps(message | {"channel": "shell"})


async def visit(url, files):
    start = time.perf_counter()
    client = AsyncHTTPClient(force_instance=True, max_clients=6, defaults={"request_timeout": 600})
    page = (await client.fetch(url + LINK)).body.decode()
    kernel = re.search(r'"kernelId": "([\w-]+)"', page)[1]
    await asyncio.gather(*(client.fetch(url + name) for name in files))
    channel = await websocket_connect(f"ws{url[4:]}api/kernels/{kernel}/channels?session_id={uuid.uuid4()}")
    comm = {"comm_id": uuid.uuid4().hex, "target_name": "jupyter.widget.control", "data": {}}
    await channel.write_message(comm_message("comm_open", comm, {"version": "1.0.0"}))
    await channel.write_message(comm_message("comm_msg", comm | {"data": {"method": "request_states"}}, {}))
    while not re.search(rf"[^\w.]{ANSWER}[^\w.]", str(message := await channel.read_message())):
        assert message is not None, "The server closed the connection."
    return time.perf_counter() - start, channel


async def whole_class(url, server, files, visitors):
    visits = await asyncio.wait_for(asyncio.gather(*(visit(url, files) for _ in range(visitors))), 900)
    await asyncio.to_thread(settle, server)
    return f"{summary([seconds for seconds, _ in visits])}, {megabytes(server):.0f} MB in all"


def main():
    parser = argparse.ArgumentParser(description="Measure the dashboard's server.")
    parser.add_argument("--visitors", type=int, default=20, help="the size of the class; 0 skips it")
    parser.add_argument("--repeats", type=int, default=5, help="visits in Chromium")
    options = parser.parse_args()
    print(f"{os.cpu_count()} cores, load {psutil.getloadavg()[0]:.2f}")
    files = one_visitor(options.repeats)
    for preheat in (2, options.visitors) if options.visitors else ():
        start = time.perf_counter()
        with dashboard(f"--preheat={preheat}", f"--max-visitors={options.visitors}") as (url, server):
            ready = time.perf_counter() - start
            figures = asyncio.run(whole_class(url, server, files, options.visitors))
        print(
            f"{options.visitors} at once, --preheat {preheat} (at rest after {ready:.0f} s): {figures}",
            flush=True,
        )


if __name__ == "__main__":
    main()
