"""Small studies in real coordinates. The places, traffic and people in them are invented."""

from pathlib import Path

SAMPLES = ("town", "rockfall", "signalling", "masts")


def study_path(name: str = "town") -> Path:
    """The study file of one of `SAMPLES`. Its data lie beside it."""
    if name not in SAMPLES:
        raise ValueError(f"there is no sample {name!r}; choose from {', '.join(SAMPLES)}")
    return Path(__file__).parent / name / "study.toml"
