"""Drive the machine's own Chromium: for previews, the PDF, the tests and the benchmarks."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Browser, ConsoleMessage, Page, Request, sync_playwright

from tooling import TaskError

DESKTOP, PHONE = 1400, 375
PATIENCE_MS = 180_000
ADVICE = (
    "Chromium was not found. Install it (`sudo apt install chromium`) or Google Chrome, "
    "or set CHROMIUM to the program's path."
)
_PROGRAMS = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
]
# No name resolves, so a request for another host fails inside the browser, from workers too.
_OFFLINE = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
_THREE_FRAMES = (
    "async () => { for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame) }"
)
_LAYOUT_FAULTS = Path(__file__).with_name("layout_faults.js")


def find_chromium() -> str | None:
    programs = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else _PROGRAMS
    return next(filter(None, map(shutil.which, programs)), None)


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    """A headless browser that can reach only 127.0.0.1."""
    program = find_chromium()
    if program is None:
        raise TaskError(ADVICE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=[*_OFFLINE, "--disable-quic"]
        )


@dataclass
class Visit:
    """A page, with what it has asked for and what has gone wrong on it."""

    page: Page
    requests: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    @property
    def outside_requests(self) -> list[str]:
        web = [url for url in self.requests if url.startswith("http")]
        return [url for url in web if urlsplit(url).hostname != "127.0.0.1"]

    def open(self, url: str) -> None:
        """Go to a page of the book, and wait until its mathematics is typeset."""
        self.page.goto(url)
        self.page.evaluate(
            "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
        )

    def unfold(self) -> None:
        """Open the solutions and the dropdowns of algebra, but not the plotting code."""
        self.page.add_style_tag(content="* { transition: none !important }")
        self.page.evaluate("""() => {
            document.querySelectorAll("details.solution").forEach((d) => (d.open = true));
            document.querySelectorAll(".toggle-hidden > .admonition-title").forEach(
                (title) => title.click());
        }""")
        self.page.evaluate(_THREE_FRAMES)

    def resize(self, width: int) -> None:
        """Change the window's width, and wait for the page to follow."""
        self.page.set_viewport_size({"width": width, "height": 900})
        self.page.evaluate(_THREE_FRAMES)

    def layout_faults(self) -> list[str]:
        """What a reader would see as broken: overflow, raw markup, bad mathematics, warnings."""
        return self.page.evaluate(_LAYOUT_FAULTS.read_text(encoding="utf-8"))

    def wait_until_live(self) -> None:
        """Wait for Python to take over every explorer on the page."""
        self.page.wait_for_function("!document.querySelector('.tag_live:not(.is-live, .is-still)')")
        if problems := self.page.locator(".tag_live.is-still .live-status").all_text_contents():
            raise TaskError(f"An explorer did not start: {problems[0]}")


@contextlib.contextmanager
def visiting(browser: Browser, *, width: int = DESKTOP, dark: bool = False) -> Iterator[Visit]:
    """A new reader, with an empty cache."""
    with browser.new_context(
        viewport={"width": width, "height": 900}, color_scheme="dark" if dark else "light"
    ) as context:
        context.set_default_timeout(PATIENCE_MS)
        visit = Visit(context.new_page())

        def note_request(request: Request) -> None:
            visit.requests.append(request.url)

        def note_message(message: ConsoleMessage) -> None:
            if message.type == "error":
                visit.errors.append(f"{message.text} ({message.location['url']})")

        context.on("request", note_request)
        context.on("console", note_message)
        context.on("weberror", lambda error: visit.errors.append(str(error.error)))
        yield visit
