"""Writes the Python code for the protos: python proto/generate.py OUTPUT_FOLDER"""

import shutil
import sys
from importlib import resources
from pathlib import Path

from grpc_tools import protoc

PROTO = Path(__file__).parent


def generate(output: Path) -> None:
    package = output / "gearwarden" / "v1"
    shutil.rmtree(package, ignore_errors=True)
    package.mkdir(parents=True)
    (package / "__init__.py").write_text(
        '"""Generated from proto/ by `make proto`. Do not edit."""\n'
    )
    scripts = Path(sys.executable).parent
    arguments = [
        "protoc",
        f"-I{PROTO}",
        f"-I{resources.files('grpc_tools') / '_proto'}",
        f"--plugin=protoc-gen-mypy={scripts / 'protoc-gen-mypy'}",
        f"--python_out={output}",
        f"--grpc_python_out={output}",
        f"--mypy_out=quiet:{output}",
        *sorted(str(path) for path in PROTO.rglob("*.proto")),
    ]
    if protoc.main(arguments):
        raise SystemExit("protoc failed")


if __name__ == "__main__":
    generate(Path(sys.argv[1]))
