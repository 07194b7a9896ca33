"""The code that protoc generates from retex.proto, as the module `retex_pb2`.

A copy of the package that has retex_pb2.py in this folder uses it. In a checkout, it is generated at each import.
"""

import importlib
import subprocess
import tempfile
from pathlib import Path


def _import_generated(proto_root: Path) -> None:
    with tempfile.TemporaryDirectory() as output:
        command = ["protoc", f"--proto_path={proto_root}", f"--python_out={output}", "retex/v1/retex.proto"]
        try:
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=True)
        except FileNotFoundError:
            raise ImportError("retex needs protoc: install protobuf-compiler and libprotobuf-dev") from None
        except subprocess.CalledProcessError as failure:
            raise ImportError(f"protoc cannot compile retex.proto: {failure.stderr}") from None
        __path__.append(f"{output}/retex/v1")
        try:
            importlib.import_module(".retex_pb2", __name__)
        finally:
            __path__.pop()


if not Path(__file__).with_name("retex_pb2.py").exists():
    _import_generated(Path(__file__).resolve().parent.parent.parent.parent / "proto")
