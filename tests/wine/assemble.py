"""Installs conda-forge's CPython for Windows in a Wine prefix, and this checkout in it. .ci/check-wine runs it."""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import type_library

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
PYTHON = "3.11"
OPENMP = "llvm-openmp"  # what conda's NumPy calls through MKL
REFERENCE = "vba-reference==1.0.1"  # has the members of Excel's types
ONLY_ON_WINDOWS = ("pywin32", "colorama")  # pip on Linux overlooks them
PLACED_BY_PIP = ("pywin32", "xlwings")  # they have files outside site-packages
COMPILER = "x86_64-w64-mingw32-gcc"


def run(*command):
    """Quiet, unless it fails."""
    done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        sys.exit(f"{done.stdout.decode(errors='replace')}\nFailed: {' '.join(map(str, command))}")


def pip(*arguments):
    run(sys.executable, "-m", "pip", *arguments)


def download(folder, *requirements):
    wanted = ("--platform", "win_amd64", "--python-version", PYTHON, "--only-binary", ":all:")
    pip("download", "--dest", folder, *wanted, *requirements)
    return sorted(folder.glob("*.whl"))


def start_wine():
    # With no pipe of ours, which Wine's services would hold open.
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    subprocess.run(["wine", "winecfg", "-v", "win10"], check=True, **quiet)


def add_python(folder, home):
    """With Microsoft's C library: Wine's lacks the complex functions that NumPy calls."""
    source = ("--root-prefix", folder / "conda", "--platform", "win-64", "--override-channels", "-c", "conda-forge")
    run("micromamba", "create", "--yes", "--prefix", home, *source, f"python={PYTHON}", OPENMP)
    # Pure-Python packages are laid out as for Linux, and Windows cannot tell lib from Lib.
    for linuxs in ("lib", "bin"):
        shutil.rmtree(home / linuxs, ignore_errors=True)
    run(COMPILER, "-shared", HERE / "bcryptprimitives.c", "-o", home / "bcryptprimitives.dll")


def add_libraries(folder, home):
    """Unpacked from here, which is much faster than pip in Wine."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
    requirements = [*project["dependencies"], *project["optional-dependencies"]["test"], "pip", *ONLY_ON_WINDOWS]
    for wheel in download(folder / "wheels", *requirements):
        if not wheel.name.startswith(PLACED_BY_PIP):
            shutil.unpack_archive(wheel, home / "Lib" / "site-packages", "zip")
            wheel.unlink()
    pip("install", "--no-deps", "--upgrade", "--target", folder / "reference", REFERENCE)


def install_checkout(folder, home):
    """The package as a user would have it, and beside it a copy of the checkout, for the tests."""
    copy = home.with_name("checkout")
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(CHECKOUT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    with tempfile.TemporaryDirectory() as built:
        pip("wheel", "--no-deps", "--wheel-dir", built, CHECKOUT)
        (wheel,) = Path(built).iterdir()
        for earlier in (home / "Lib" / "site-packages").glob("xlcal*"):
            shutil.rmtree(earlier)
        offline = ("--no-index", "--find-links", f"Z:{folder / 'wheels'}", "--no-compile")
        run("wine", home / "python.exe", "-m", "pip", "--isolated", "install", *offline, f"Z:{wheel}")


def compile_type_library(folder, home):
    description = folder / "excel.idl"
    description.write_text(type_library.idl(folder / "reference", CHECKOUT))
    standard = "/usr/lib/x86_64-linux-gnu/wine/x86_64-windows"  # for stdole2.tlb
    run("x86_64-w64-mingw32-widl", "--nostdinc", "-L", standard, "-t", "-o", home.with_name("excel.tlb"), description)


def main(folder):
    home, finished = folder / "prefix" / "drive_c" / "Python311", folder / "assembled"
    if finished.exists():
        start_wine()
    else:
        draft = folder / "Python311"  # Wine wants to make its drive itself
        with ThreadPoolExecutor() as pool:
            starting = pool.submit(start_wine)
            add_python(folder, draft)
            add_libraries(folder, draft)
            starting.result()
        draft.rename(home)
        finished.touch()
    install_checkout(folder, home)
    compile_type_library(folder, home)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
