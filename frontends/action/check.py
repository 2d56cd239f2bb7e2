"""The steps of the GitHub action in action.yml.

usage: check.py key | run

It does not guess what the inputs need. It builds the least, runs it, and installs what oledsim then asks for.
"""
import glob
import hashlib
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import unquote

ROOT = Path(__file__).resolve().parents[2]
CACHE = Path.home() / ".cache/oledsim-action"
PROGRAM = CACHE / "oledsim/bin/oledsim"
PACKAGE_LIST = CACHE / "packages"

LEAST = "gcc cmake make pkg-config libc6-dev libcjson-dev libpng-dev libzip-dev libgif-dev".split()
AVR = ["libsimavr-dev", "libelf-dev", "libdw-dev"]
ARM = ["libunicorn-dev", "libelf-dev", "libdw-dev"]

# What a message of oledsim's names, and the packages that bring it. An input's text is never taken for a package.
ASKED_FOR = {
    "oledsim-avr, which": AVR,
    "oledsim-arm, which": ARM,
    "oledsim-source, which": ARM,
    "install gcc-avr": ["gcc-avr", "avr-libc", "arduino-core-avr"],
    "install gcc-arm-none-eabi": ["gcc-arm-none-eabi", "libnewlib-arm-none-eabi"],
    "libstdc++-arm-none-eabi-newlib": ["libstdc++-arm-none-eabi-newlib"],
    "python3-kconfiglib": ["python3-kconfiglib"],
    "install micropython": ["micropython"],
}
SOURCES = "CMakeLists.txt", "core", "sim", "frontends", "models"
ANNOTATION = re.compile(r"^::(error|warning|notice) file=([^,]*)(?:,line=(\d+))?,title=([^:]*)::(.*)$", re.MULTILINE)
SUMMARY_ROWS = 100


def tell(variable: str, text: str) -> None:
    with open(os.environ[variable], "a", encoding="utf-8") as file:
        file.write(text + "\n")


def cache_key() -> str:
    digest = hashlib.sha256(os.environ["OLEDSIM_CHECK"].encode())
    digest.update(Path("/etc/os-release").read_bytes())
    for name in SOURCES:
        for path in sorted([ROOT / name, *(ROOT / name).rglob("*")]):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.read_bytes())
    return f"oledsim-{platform.machine()}-{digest.hexdigest()[:32]}"


# ---- Installing and building ----


def is_installed(package: str) -> bool:
    status = subprocess.run(["dpkg-query", "-W", "-f=${Status}", package], capture_output=True, text=True).stdout
    return "ok installed" in status


def install(packages: set[str]) -> None:
    missing = sorted(it for it in packages if not is_installed(it))
    apt = [*(["sudo"] if os.getuid() else []), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if missing:
        print("installing", *missing, flush=True)
        subprocess.run([*apt, "update"], check=True)
        subprocess.run([*apt, "install", "-y", "--no-install-recommends", *missing], check=True, stdout=subprocess.DEVNULL)


def build(folder: str) -> None:
    print("building oledsim", flush=True)
    Path(folder, "CMakeCache.txt").unlink(missing_ok=True)
    for command in (
        ["-S", str(ROOT), "-B", folder, "-DOLEDSIM_TESTS=OFF", f"-DCMAKE_INSTALL_PREFIX={PROGRAM.parents[1]}"],
        ["--build", folder, "-j", str(os.cpu_count())],
        ["--install", folder],
    ):
        subprocess.run(["cmake", *command], check=True, stdout=subprocess.DEVNULL)


# ---- Running ----


def arguments() -> list[str]:
    return [name for word in shlex.split(os.environ["OLEDSIM_CHECK"]) for name in sorted(glob.glob(word)) or [word]]


def check(report: Path) -> "subprocess.CompletedProcess[str]":
    command = [str(PROGRAM), "check", "--report", "html", "-o", str(report), *arguments()]
    variables = {**os.environ, "GITHUB_ACTIONS": "true", "XDG_CACHE_HOME": str(CACHE)}
    return subprocess.run(command, capture_output=True, text=True, errors="replace", env=variables)


def asked_for(done: "subprocess.CompletedProcess[str]") -> set[str]:
    """A C file that cannot be compiled for want of a program is read as a paste, and a note says so."""
    return {it for words, packages in ASKED_FOR.items() if words in done.stdout + done.stderr for it in packages}


def check_with_what_it_needs(report: Path) -> "subprocess.CompletedProcess[str]":
    packages = set(PACKAGE_LIST.read_text().split() if PACKAGE_LIST.exists() else LEAST)
    must_build = not PROGRAM.exists()
    with tempfile.TemporaryDirectory() as folder:
        while True:
            install(packages)
            if must_build:
                build(folder)
            PACKAGE_LIST.write_text(" ".join(sorted(packages)))
            done = check(report)
            more = asked_for(done) - packages
            if not more:
                return done
            packages |= more
            must_build = any(it in AVR + ARM for it in more)


# ---- The summary ----


def as_markdown(text: str) -> str:
    return re.sub(r"[^\w .,;]|_", lambda it: f"&#{ord(it[0])};", text)


def summary(done: "subprocess.CompletedProcess[str]") -> str:
    verdict = {0: "passed", 1: "failed"}.get(done.returncode, "could not run")
    annotations = ANNOTATION.findall(done.stdout)
    lines = [f"### oledsim: {verdict}", ""]
    if annotations:
        lines += ["| | Where | What |", "|---|---|---|"]
    elif done.returncode:
        lines += [as_markdown(done.stderr.strip().rpartition("\n")[2])]
    for level, file, line, _, message in annotations[:SUMMARY_ROWS]:
        place = unquote(file) + (f":{line}" if line else "")
        words = unquote(message.partition("%0A")[0])
        lines.append(f"| {level} | {as_markdown(place)} | {as_markdown(words)} |")
    return "\n".join([*lines, "", "The pictures are in the report, among this run's artifacts."])


def run() -> None:
    """The step itself passes, so that the build is cached and the report kept. A later one gives the status."""
    report = Path(tempfile.mkdtemp(dir=os.environ.get("RUNNER_TEMP"))) / "oledsim-report.html"
    done = check_with_what_it_needs(report)
    print(done.stderr + done.stdout, end="")
    tell("GITHUB_STEP_SUMMARY", summary(done))
    tell("GITHUB_OUTPUT", f"status={done.returncode if done.returncode >= 0 else 2}")
    tell("GITHUB_OUTPUT", f"report={report if report.exists() else ''}")


def main() -> None:
    if not shutil.which("dpkg-query"):
        sys.exit("::error::the oledsim action needs a Debian or Ubuntu runner")
    try:
        if sys.argv[1:] == ["key"]:
            tell("GITHUB_OUTPUT", f"key={cache_key()}")
        else:
            run()
    except (ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"::error::oledsim: {error}")


if __name__ == "__main__":
    main()
