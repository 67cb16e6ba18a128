"""Print how the time and memory of `read_matrix` grow with the file. Not a test; Linux only."""

import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp
from test_containers import save_v73

ENTRIES = (200_000, 2_000_000)
#: Runs in a fresh process, and prints the best of three times and the rise of peak memory.
PROBE = """
import re, sys, time, h5py, psutil, mateq
def status(key):
    return 1024 * int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
def seconds():
    start = time.process_time()
    mateq.read_matrix(sys.argv[1])
    return time.process_time() - start
before, first = status("VmRSS"), seconds()
print(status("VmHWM") - before, min(first, seconds(), seconds()))
"""


def market_gz(stream, A):
    with gzip.open(stream, "wb", compresslevel=1) as packed:
        scipy.io.mmwrite(packed, A)


def octave_text(stream, A):
    A, size = A.tocoo(), f"# rows: {A.shape[0]}\n# columns: {A.shape[1]}\n"
    stream.write(f"# name: A\n# type: sparse matrix\n# nnz: {A.nnz}\n{size}".encode())
    np.savetxt(stream, np.column_stack([A.row + 1, A.col + 1, A.data]), "%d %d %.17g")


def dense(A):
    return A.data.reshape(-1, 10)


def decimal_commas(stream, A):
    for row in dense(A).tolist():
        stream.write((";".join(map(repr, row)).replace(".", ",") + "\n").encode())


WRITERS = {
    "Matrix Market": scipy.io.mmwrite,
    "Matrix Market, gzip": market_gz,
    "MATLAB v4": lambda stream, A: scipy.io.savemat(stream, {"A": A}, format="4"),
    "MATLAB v7": lambda stream, A: scipy.io.savemat(stream, {"A": A}, do_compression=True),
    "MATLAB v7.3": lambda stream, A: save_v73(stream.name, {"A": A}),
    "Octave text": octave_text,
    "SciPy `.npz`": sp.save_npz,
    "`.npy` (dense)": lambda stream, A: np.save(stream, dense(A)),
    "CSV (dense)": lambda stream, A: np.savetxt(stream, dense(A), "%.17g", ","),
    "CSV, decimal commas (dense)": decimal_commas,
}


def measure(write, entries, path):
    n, rng = entries // 10, np.random.default_rng(0)
    rows = (np.arange(n)[:, None] + np.arange(10)) % n
    A = sp.csc_array((rng.normal(size=entries), rows.ravel(), 10 * np.arange(n + 1)))
    with path.open("wb") as stream:
        write(stream, A)
    memory, seconds = map(
        float, subprocess.check_output([sys.executable, "-c", PROBE, path]).split()
    )
    return path.stat().st_size / 1e6, 1e3 * seconds, memory / 1e6


if __name__ == "__main__":
    print("| Format | File, MB | Time, ms | Memory, MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, write in WRITERS.items():
            small, large = (measure(write, count, Path(folder, "A")) for count in ENTRIES)
            pairs = zip(small, large, strict=True)
            cells = [f"{a:.{int(a < 10)}f} → {b:.0f} (×{b / a:.1f})" for a, b in pairs]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
