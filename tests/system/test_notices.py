"""The tool that writes the notices of third-party code, on bt and on made-up packages."""

import json
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
MIT = "Copyright the makers of {}\nPermission is hereby\ngranted, free of charge. This notice shall be included."
GPL = "   GNU AFFERO GENERAL PUBLIC LICENSE\n   Version 3"


def notices(folder, file, *flags):
    """The file's text, or the error."""
    ran = subprocess.run(["node", ROOT / ".ci/notices/write.mjs", file, *flags], cwd=folder, capture_output=True)
    assert file.exists() == (ran.returncode == 0)
    return file.read_text() if file.exists() else ran.stderr.decode()


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def of_bundle(folder, licence, files):
    package = "node_modules/outer/node_modules/@some/part"
    write(
        folder / package, {"package.json": json.dumps({"name": "part", "version": "1.0", "license": licence}), **files}
    )
    write(folder, {"meta.json": json.dumps({"inputs": {"main.js": {}, f"{package}/lib/a.js": {}}})})
    return notices(folder, folder / "notices.txt", "--bundle", "meta.json")


@pytest.mark.parametrize("target", ["x86_64-unknown-linux-gnu", "aarch64-apple-darwin", "x86_64-pc-windows-msvc"])
def test_each_platform_has_its_notices(tmp_path, target):
    text = notices(ROOT, tmp_path / "notices.txt", "--crate", "bt", "--target", target)
    for words in ["Armin Biere", "Niklas Een", "WHATWG", "The Rust Project Developers", "UNICODE LICENSE V3"]:
        assert words in text
    assert ("\nwindows-sys " in text) == ("windows" in target)
    assert "\ninsta " not in text and "\nbt-core " not in text


@pytest.mark.parametrize("licence", ["MIT", "(GPL-3.0-only OR MIT)", "Apache-2.0/MIT", "GPL-2.0 AND Zlib OR MIT"])
def test_nested_notices_are_shipped_too(tmp_path, licence):
    files = {"LICENSE.md": MIT.format("it"), "fonts/OFL.txt": "Of a font", "NOTICE": "Of note", "license.js": "code"}
    text = of_bundle(tmp_path, licence, files)
    assert f"part 1.0: {licence}" in text and "code" not in text
    assert MIT.format("it") in text and "Of a font" in text and "Of note" in text


@pytest.mark.parametrize(
    ("licence", "files", "reason"),
    [
        ("AGPL-3.0-only", {"LICENSE": GPL}, "is not among"),
        ("MIT AND (GPL-2.0-only OR GPL-3.0-only)", {"LICENSE": MIT}, "is not among"),
        ("GPL-2.0-only WITH Classpath-exception-2.0", {"LICENSE": MIT}, "is not among"),
        ("MIT, but GPL", {"LICENSE": MIT}, "is not among"),
        (None, {"LICENSE": MIT}, "is not among"),
        ("MIT", {"LICENSE": MIT, "vendor/lib/COPYING": GPL}, "vendor/lib/COPYING puts"),
        ("MIT", {}, "lacks the text"),
        ("MIT", {"LICENSE": "../LICENSE"}, "lacks the text"),
        ("MIT", {"vendor/LICENSE": MIT}, "lacks the text"),
        ("MIT AND Zlib", {"LICENSE": MIT}, "lacks the text"),
    ],
)
def test_what_cannot_be_shipped_is_refused(tmp_path, licence, files, reason):
    error = of_bundle(tmp_path, licence, files)
    assert error.startswith("part 1.0 cannot be shipped") and reason in error


def test_a_crate_counts_only_if_it_is_built_in(tmp_path):
    write(tmp_path / "strict", {"Cargo.toml": '[package]\nname = "strict"\nlicense = "GPL-3.0-only"', "src/lib.rs": ""})
    for table, is_refused in [("dev-dependencies", False), ("dependencies", True)]:
        manifest = f'[workspace]\n[package]\nname = "app"\n[{table}]\nstrict.path = "../strict"'
        write(tmp_path / table, {"Cargo.toml": manifest, "src/lib.rs": ""})
        subprocess.run(["cargo", "generate-lockfile", "--offline"], cwd=tmp_path / table, check=True)
        text = notices(tmp_path / table, tmp_path / f"{table}.txt", "--crate", "app", "--target", "wasm32-wasip1")
        assert ("strict 0.0.0 cannot be shipped" in text) == is_refused
        assert ("The Rust standard library" in text) != is_refused
