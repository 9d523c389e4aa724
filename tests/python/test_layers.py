"""tools/layers, on small trees that each break one rule."""

import pathlib
import subprocess

import pytest

LAYERS = pathlib.Path(__file__).parents[2] / "tools/layers"
SOUND = {
    "src/mlqd.h": "",
    "src/base/memory.h": '#include "mlqd.h"',
    "src/domain/domain.h": '#include "base/memory.h"',
    "src/domain/site/site.h": '#include "domain/domain.h"',
    "src/domain/registry.c": '#include "domain/site/site.h" // And Baba.',
    "src/api/inner.h": '#include "domain/domain.h"',
    "src/api/outer.h": '#include "base/memory.h"',
    "src/cli/sample.c": '#include "api/outer.h"',
}


def check(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return subprocess.run([LAYERS, folder], capture_output=True, text=True)


def test_a_sound_tree_passes(tmp_path):
    assert check(tmp_path, SOUND).returncode == 0


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("src/cli/a.c", '#include "domain/domain.h"', "cli may not include src/domain/domain.h"),
        ("src/cli/a.c", "#include <domain/domain.h>", "cli may not include"),
        ("src/server/routes/a.c", '#include "../../domain/domain.h"', "server may not include"),
        ("src/server/a.c", '#include "api/inner.h"', "as it does through src/api/inner.h"),
        ("src/base/a.c", '#include "api/outer.h"', "base may not include"),
        ("src/mlqd_more.h", '#include "base/memory.h"', "a public header may not include"),
        ("src/io/a.c", '#include "domain/site/site.h"', "private to its domain"),
        ("src/server/web/a.js", 'if (kind === "baba") {}', "may say baba"),
        ("src/new/a.c", "", "does not know the layer new"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, name, text, cause):
    done = check(tmp_path, SOUND | {name: text})
    assert done.returncode == 1
    assert done.stderr.startswith(f"{name}:1: ")
    assert cause in done.stderr
