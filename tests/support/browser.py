"""The dashboard in Chromium: `with serve() as (url, pid), chromium() as browser: Visit(browser, url)`."""

import copy
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]
CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
PAGES = [
    "Data",
    "Models",
    "Build",
    "Verdict",
    "Discrimination",
    "Cohorts",
    "Hazard",
    "Calibration",
    "Ratings",
    "Lending",
    "Portfolio",
    "Firms",
    "Report",
]
"""The pages that are about the open study, which the Score page is not."""
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(command=None, cwd=ROOT, log=subprocess.DEVNULL, settings=None):
    """Run the dashboard, and give its address and process id.

    `command` ends in the flag that takes the port, and `settings` are added to the environment.
    """
    port = free_port()
    command = command or [sys.executable, "-m", "streamlit", "run", "app.py", "--server.port"]
    environment = os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"} | (settings or {})
    server = subprocess.Popen([*command, str(port)], cwd=cwd, env=environment, stdout=subprocess.DEVNULL, stderr=log)
    try:
        url = f"http://localhost:{port}"
        _wait_for(url, server)
        yield url, server.pid
    finally:
        server.terminate()
        try:
            server.wait(10)
        except subprocess.TimeoutExpired:
            server.kill()


def _wait_for(url, server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(1200):
        assert server.poll() is None, "The server stopped."
        try:
            with direct.open(f"{url}/_stcore/health", timeout=5):
                return
        except OSError:
            time.sleep(0.05)
    raise TimeoutError("The server did not start.")


class Network:
    """A relay between the browser and a server, which a test can cut, and then restore to any server."""

    def __init__(self, server_url):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = []
        self._lock = threading.Lock()
        self.url = f"http://localhost:{self._listener.getsockname()[1]}"
        self.restore(server_url)
        threading.Thread(target=self._accept, daemon=True).start()

    def restore(self, server_url):
        self._port = int(server_url.rpartition(":")[2])

    def cut(self):
        with self._lock:
            self._port = None
            for end in self._sockets:
                with suppress(OSError):
                    end.shutdown(socket.SHUT_RDWR)
                end.close()
            self._sockets.clear()

    def close(self):
        self._sockets.append(self._listener)
        self.cut()

    def _accept(self):
        with suppress(OSError):
            while True:
                self._connect(self._listener.accept()[0])

    def _connect(self, client):
        with self._lock:
            if self._port is None:
                client.close()
                return
            server = socket.create_connection(("127.0.0.1", self._port))
            self._sockets += [client, server]
        for ends in ((client, server), (server, client)):
            threading.Thread(target=self._copy, args=ends, daemon=True).start()

    @staticmethod
    def _copy(source, target):
        with suppress(OSError):
            while chunk := source.recv(65536):
                target.sendall(chunk)
            target.shutdown(socket.SHUT_WR)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield browser
        browser.close()


class Visit:
    """One visitor. Each action waits until the page has settled. `page` is Playwright's."""

    def __init__(self, browser, url, size=(1366, 768), scheme="light", settled=True):
        context = browser.new_context(viewport={"width": size[0], "height": size[1]}, color_scheme=scheme)
        self.requests = []
        context.on("request", lambda request: self.requests.append(request.url))
        self.page = context.new_page()
        self.page.set_default_timeout(120_000)
        self.page.goto(url)
        self.page.get_by_role("heading", level=1).first.wait_for()
        if settled:
            self.settle()

    def second_tab(self, url):
        """Another tab of the same browser."""
        other = copy.copy(self)
        other.page = self.page.context.new_page()
        other.page.set_default_timeout(120_000)
        other.page.goto(url)
        other.page.get_by_role("heading", level=1).first.wait_for()
        return other.settle()

    def wait_for(self, text):
        self.page.get_by_test_id("stMain").get_by_text(text).first.wait_for()
        return self.settle()

    def settle(self, quiet_ms=400):
        self.page.evaluate("window.busyAt = performance.now()")
        self.page.wait_for_function(
            """quiet => {
                const idle = document.querySelector('[data-test-script-state="notRunning"]');
                if (!idle || document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]'))
                    window.busyAt = performance.now();
                return performance.now() - window.busyAt > quiet;
            }""",
            arg=quiet_ms,
            polling=25,
        )
        return self

    def go(self, title):
        self.page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()
        self.page.get_by_role("heading", name=title, level=1).wait_for()
        return self.settle()

    def reload(self):
        self.page.reload()
        self.page.get_by_role("heading", level=1).wait_for()
        return self.settle()

    def tab(self, label):
        self.page.get_by_role("tab", name=label, exact=True).click()
        return self.settle()

    def click(self, label):
        self.page.get_by_role("button", name=label).first.click()
        return self.settle()

    def choose(self, label, option):
        """Pick from a select box."""
        box = self.page.get_by_role("combobox", name=label).first
        box.click()
        box.fill(option)
        self.page.get_by_role("option").first.click()
        return self.settle()

    def upload(self, path, nth=0):
        self.page.locator("input[type=file]").nth(nth).set_input_files(path)
        return self.settle(1000)

    def open_study(self, panel, study=None):
        """Upload a panel on the Data page, and then a saved study."""
        self.go("Data").upload(panel)
        self.page.get_by_test_id("stMarkdownContainer").get_by_text(Path(panel).name).first.wait_for()
        return self.settle().load_study(study) if study else self.settle()

    def load_study(self, study):
        self.upload(study).page.get_by_text(f'from "{Path(study).name}"').wait_for()
        return self.settle()

    def download(self, label):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=label).first.click()
        return Path(download.value.path()).read_bytes()

    def saved_study(self):
        study = self.click("Save").download("Study only")
        self.page.keyboard.press("Escape")
        return study

    def text(self):
        return self.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")

    def screenshot(self, path, whole=False):
        """With `whole`, the window grows to the length of the page."""
        size = self.page.viewport_size
        if whole:
            height = self.page.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
            self.page.set_viewport_size({"width": size["width"], "height": max(height, size["height"])})
            self.settle()
        self.page.mouse.move(0, 0)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
        return self
