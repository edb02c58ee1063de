"""The built-in claim files, one TOML file a paper, named by its id."""

from pathlib import Path


def paper_paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
