"""What the benchmark runs on."""

import platform
import re
from importlib.metadata import version
from pathlib import Path

PACKAGES = ("torch", "onnxruntime", "ctranslate2", "ribs", "numpy")


def processor_field(name: str) -> str:
    match = re.search(rf"^(?:{name})\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return match[1] if match else ""


def processor_name() -> str:
    return processor_field("model name") or platform.machine()


def has_bf16() -> bool:
    return "bf16" in processor_field("flags|Features")


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}
