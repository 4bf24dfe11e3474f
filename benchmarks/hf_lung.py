"""Peak memory of reading a split 7z of HF_Lung's layout and size, against a tenth of it.

`python -m benchmarks.hf_lung LABELS [test|train]`, where LABELS has `names.txt` and some real label files.
The audio is generated.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests import hf_lung

READ = """
import pathlib, sys
from classifier.datasets.scanning import scan
with scan(pathlib.Path(sys.argv[1])) as found:
    print(len(found.sources), pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


def main() -> None:
    labels, split = Path(sys.argv[1]), [*sys.argv[2:], "test"][0]
    names = hf_lung.names(labels, split)
    for chosen in (names[::10], names):
        with tempfile.TemporaryDirectory() as folder:
            first = hf_lung.archive(labels, Path(folder), split, chosen)
            sizes = [path.stat().st_size for path in sorted(first.parent.iterdir())]
            recordings, peak = map(int, subprocess.check_output([sys.executable, "-c", READ, first]).split())
        print(json.dumps({"parts": sizes, "recordings": recordings, "peak_megabytes": round(peak / 1000)}))


if __name__ == "__main__":
    main()
