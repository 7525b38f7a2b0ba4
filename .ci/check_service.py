"""An installed service must start, and have the files that are not Python: migrations, pages and scripts."""

import re
import subprocess
import sys
import urllib.request

with subprocess.Popen([sys.argv[1], "serve", "--port=0"], stderr=subprocess.PIPE, text=True) as server:
    try:
        url = next(found[1] for line in server.stderr or [] if (found := re.search(r"Listening on (\S+)", line)))
        client = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for route in ("health", "?f=html", "docs", "static/viewer/viewer.js", "static/vendor/pbf/index.js"):
            client.open(f"{url}/{route}", timeout=60).read()
    finally:
        server.terminate()
