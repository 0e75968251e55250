"""A report's page, opened in Chromium."""

import json
import os
import re
import subprocess
from pathlib import Path
from urllib.parse import unquote

from tests.helpers import write

_PROBE = """<script>
const found = {}, isShown = node => node.getClientRects().length > 0;
const texts = (selector, root) => all(selector, root).filter(isShown).map(node => node.textContent);
const change = (node, values) => Object.assign(node, values).dispatchEvent(new Event("change"));
try { %s } catch (error) { found.error = String(error); }
document.body.textContent = "FOUND" + encodeURIComponent(JSON.stringify(found));
</script>"""


def chromium(*words):
    quiet = "gpu quic background-networking component-update sync"
    flags = ["--headless", "--no-first-run", *(f"--disable-{name}" for name in quiet.split())]
    flags += ["--no-sandbox"] * (os.getuid() == 0)
    command = ["chromium", *flags, f"--user-data-dir={Path('profile').absolute()}", *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout


def in_chromium(report, script, width=1200):
    """Run the script at the end of the page, and return what it put into `found`."""
    page = Path(report, "index.html").read_text()
    probed = write("probed.html", page.replace("</body>", _PROBE % script + "</body>"))
    dom = chromium(f"--window-size={width},900", "--dump-dom", probed.absolute().as_uri())
    found = json.loads(unquote(re.search(r"FOUND(%7B[^<\s]*)", dom)[1]))
    assert "error" not in found, found
    return found
