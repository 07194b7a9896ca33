"""Headless Chromium, driven through its DevTools pipe."""

import json
import os
import select
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Self

from programs import TIMEOUT

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = ["--headless", "--remote-debugging-pipe", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--window-size=1500,1100"]
SHIFT = 8


class Browser:
    """One tab. `requests` has what its page asked for, and `faults` all that it logged or threw."""

    def __init__(self) -> None:
        assert CHROMIUM is not None
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        # Chromium reads commands from descriptor 3, and answers on 4.
        shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        self.process = subprocess.Popen([*shell, CHROMIUM, *FLAGS, *as_root, f"--user-data-dir={self.profile.name}"],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.unread = b""
        self.calls = 0
        self.session: dict[str, str] = {}
        self.requests: list[str] = []
        self.faults: list[object] = []

    def __enter__(self) -> Self:
        tab = self.call("Target.createTarget", url="about:blank")["targetId"]
        self.session = {"sessionId": self.call("Target.attachToTarget", targetId=tab, flatten=True)["sessionId"]}
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self.process.communicate(timeout=TIMEOUT)  # Closing its pipe ends it.
        finally:
            self.process.kill()
            self.profile.cleanup()

    def receive(self) -> Any:
        assert self.process.stdout is not None
        while b"\0" not in self.unread:
            ready = select.select([self.process.stdout], [], [], TIMEOUT)[0]
            if not ready or not (chunk := os.read(self.process.stdout.fileno(), 1 << 16)):
                raise RuntimeError("Chromium does not answer")
            self.unread += chunk
        text, self.unread = self.unread.split(b"\0", 1)
        message = json.loads(text)
        match message.get("method"):
            case "Network.requestWillBeSent":
                self.requests.append(message["params"]["request"]["url"])
            case "Log.entryAdded" | "Runtime.exceptionThrown" | "Runtime.consoleAPICalled":
                self.faults.append(message["params"])
        return message

    def call(self, method: str, **params: object) -> Any:
        assert self.process.stdin is not None
        self.calls += 1
        command = {"id": self.calls, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(command).encode() + b"\0")
        self.process.stdin.flush()
        while (message := self.receive()).get("id") != self.calls:
            pass
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def open(self, page: Path) -> None:
        self.requests.clear()
        self.faults.clear()
        self.call("Page.navigate", url=page.as_uri())
        self.evaluate("document.readyState === 'complete' || new Promise(done => addEventListener('load', done))")

    def evaluate(self, expression: str) -> Any:
        reply = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        if "exceptionDetails" in reply:
            raise RuntimeError(f"{expression}: {reply['result'].get('description')}")
        return reply["result"].get("value")

    def texts(self, selector: str) -> list[str]:
        """Of the elements that are shown."""
        return list(self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})]"
                                  ".filter(e => e.getClientRects().length).map(e => e.textContent)"))

    def box(self, selector: str, containing: str = "") -> dict[str, float]:
        """Of the first such element, with its middle as `x` and `y`."""
        box = self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})]"
                            f".find(e => e.textContent.includes({json.dumps(containing)}))"
                            ".getBoundingClientRect().toJSON()")
        return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2, "width": box["width"]}

    def drag(self, x: float, y: float, right: float, down: float) -> None:
        for kind, part in (("mousePressed", 0), ("mouseMoved", 1), ("mouseReleased", 1)):
            self.call("Input.dispatchMouseEvent", type=kind, x=x + part * right, y=y + part * down, button="left",
                      clickCount=1)

    def click(self, selector: str, containing: str = "") -> None:
        box = self.box(selector, containing)
        self.drag(box["x"], box["y"], 0, 0)

    def press(self, key: str, modifiers: int = 0) -> None:
        for kind in ("keyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=kind, key=key, modifiers=modifiers)

    def type(self, text: str) -> None:
        self.call("Input.insertText", text=text)
