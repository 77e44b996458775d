"""add_notices.py WHEEL LIBRARY: puts into a repaired wheel the notices of the code that it carries from others.

LIBRARY is the libntrai.so that went into the wheel. The notices come from the Debian packages it was built with.
"""

import base64
import hashlib
import importlib.metadata
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

# These leave no library of their own in the wheel, since their code is in their headers.
HEADERS = {"Boost": "boost/version.hpp", "Eigen": "eigen3/Eigen/Core", "JSON for Modern C++": "nlohmann/json.hpp"}
COMMON_LICENCES = Path("/usr/share/common-licenses")
INTRODUCTION = """\
This wheel carries the following code from other projects. Each line names a part, the file here that holds its notices,
and where its source is: `apt-get source NAME=VERSION` fetches that of a Debian package. Where a notice refers to
/usr/share/common-licenses, that text is in the folder common-licenses here.

"""


@dataclass(frozen=True)
class Notice:
    part: str
    file: str
    source: str
    text: bytes


def output_of(*words: str) -> str:
    return subprocess.run(words, capture_output=True, text=True, check=False).stdout


def debian_notice(part: str, path: Path) -> Notice:
    real = str(path.resolve())
    # Where /lib is a link to /usr/lib, a package may list its files under either.
    package = output_of("dpkg-query", "--search", real, real.removeprefix("/usr")).partition(": ")[0]
    name = package.partition(":")[0]
    notice = Path("/usr/share/doc", name, "copyright")
    if not name or not notice.is_file():
        sys.exit(f"no notice for {path} was found: build the wheel from Debian's packages, with their /usr/share/doc")
    source = output_of("dpkg-query", "--show", "--showformat=${source:Package}=${source:Version}", package)
    return Notice(part, f"{name}.txt", f"Debian's {source}", notice.read_bytes())


def library_notices(members: list[str], library: str) -> Iterator[Notice]:
    needed = [Path(path).resolve() for path in re.findall(r"=> (/.*) \(", output_of("ldd", library))]
    originals = {path.name: path for path in needed}
    for member in members:
        if member.startswith("ntrai.libs/") and not member.endswith("/"):
            name = re.sub(r"-[0-9a-f]{8}(?=\.)", "", Path(member).name, count=1)  # auditwheel adds a hash
            if name not in originals:
                sys.exit(f"{member} is not among the libraries that {library} needs, so its notice cannot be found")
            yield debian_notice(member, originals[name])


def nanobind_notices() -> Iterator[Notice]:
    nanobind = importlib.metadata.distribution("nanobind")
    files = {file.name: file for file in nanobind.files or []}
    source = f"PyPI's nanobind {nanobind.version}"
    yield Notice("nanobind", "nanobind.txt", source, files["LICENSE"].read_binary())
    # Its hash table has its notice only in its headers' first comment.
    yield Notice("robin-map", "robin-map.txt", source, files["robin_map.h"].read_binary().partition(b"*/")[0] + b"*/\n")


def notice_files(notices: list[Notice]) -> dict[str, bytes]:
    files = {notice.file: notice.text for notice in notices}
    for cited in re.findall(rb"common-licenses/([\w.+-]*\w)", b"\n".join(files.values())):
        licence = COMMON_LICENCES / cited.decode()
        if licence.is_file():
            files[f"common-licenses/{licence.name}"] = licence.read_bytes()
    lines = "".join(f"{notice.part}\t{notice.file}\t{notice.source}\n" for notice in notices)
    return {**files, "README.txt": (INTRODUCTION + lines).encode()}


def record_line(name: str, content: bytes) -> bytes:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n".encode()


def add_notices(wheel: Path, library: str) -> None:
    with zipfile.ZipFile(wheel) as archive:
        members = [(info, archive.read(info)) for info in archive.infolist()]
    ((record, listed),) = [member for member in members if member[0].filename.endswith(".dist-info/RECORD")]
    notices = [
        *library_notices([info.filename for info, _ in members], library),
        *(debian_notice(part, Path("/usr/include", header)) for part, header in HEADERS.items()),
        *nanobind_notices(),
    ]
    folder = record.filename.removesuffix("RECORD") + "licenses/third-party/"
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for info, content in members:
            if info is not record:
                archive.writestr(info, content)
        for name, content in sorted(notice_files(notices).items()):
            info = zipfile.ZipInfo(folder + name, record.date_time)
            info.external_attr = record.external_attr
            archive.writestr(info, content, zipfile.ZIP_DEFLATED)
            listed += record_line(folder + name, content)
        archive.writestr(record, listed)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    add_notices(Path(sys.argv[1]), sys.argv[2])
