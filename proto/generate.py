"""Writes the Python code for the protos: python proto/generate.py OUTPUT_FOLDER"""

import shutil
import sys
from importlib import resources
from pathlib import Path

from google.protobuf.descriptor_pb2 import FileDescriptorSet
from grpc_tools import protoc

PROTO = Path(__file__).parent
HEADING = '"""Generated from proto/ by `make proto`. Do not edit."""\n'


def generate(output: Path) -> None:
    package = output / "gearwarden" / "v1"
    shutil.rmtree(package, ignore_errors=True)
    package.mkdir(parents=True)
    (package / "__init__.py").write_text(HEADING)
    described = package / "described.bin"
    scripts = Path(sys.executable).parent
    arguments = [
        "protoc",
        f"-I{PROTO}",
        f"-I{resources.files('grpc_tools') / '_proto'}",
        f"--plugin=protoc-gen-mypy={scripts / 'protoc-gen-mypy'}",
        f"--python_out={output}",
        f"--grpc_python_out={output}",
        f"--mypy_out=quiet:{output}",
        f"--descriptor_set_out={described}",
        "--include_source_info",
        *sorted(str(path) for path in PROTO.rglob("*.proto")),
    ]
    if protoc.main(arguments):
        raise SystemExit("protoc failed")
    comments = dict(comments_in(FileDescriptorSet.FromString(described.read_bytes())))
    described.unlink()
    lines = "".join(f"    {name!r}: {text!r},\n" for name, text in sorted(comments.items()))
    source = f"{HEADING}\nCOMMENTS: dict[str, str] = {{\n{lines}}}\n"
    (package / "comments.py").write_text(source, encoding="utf-8")


def comments_in(described: FileDescriptorSet):
    """Each comment, by the full name of its subject. The generated descriptors have none."""
    for file in described.file:
        for location in file.source_code_info.location:
            if location.leading_comments and len(location.path) % 2 == 0:
                part, name = file, file.package
                for number, index in zip(location.path[::2], location.path[1::2], strict=True):
                    part = getattr(part, part.DESCRIPTOR.fields_by_number[number].name)[index]
                    name += f".{part.name}"
                yield name, " ".join(location.leading_comments.split())


if __name__ == "__main__":
    generate(Path(sys.argv[1]))
