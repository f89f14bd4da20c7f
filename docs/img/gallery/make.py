"""Redraw the pictures of docs/gallery.md: python docs/img/gallery/make.py [FOLDER OF RESULTS]"""

import subprocess
import sys
from pathlib import Path

from PIL import Image

out = Path(sys.argv[1] if sys.argv[1:] else "outputs/gallery")
subprocess.run([sys.executable, "-m", "motiflab", "reproduce", "gallery", "--out", out], check=True)
for path in out.glob("gallery/figure_*.png"):
    if not path.stem.endswith("_quick"):
        # A palette makes the file a third as large.
        small = Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
        small.save(Path(__file__).with_name(path.name.removeprefix("figure_")), optimize=True)
