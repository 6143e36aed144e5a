"""Loads the compiled module, and names the package of a system library that it lacks."""

import importlib

DEBIAN_PACKAGES = {
    "libsndfile": "libsndfile1",
    "libsoxr": "libsoxr0",
    "libportaudio": "libportaudio2",
    "libserialport": "libserialport0",
    "librtmidi": "librtmidi-dev",
    "libfmt": "libfmt-dev",
    "libpng": "libpng-dev",
}

try:
    importlib.import_module("._core", __package__)
except ImportError as error:
    for library, package in DEBIAN_PACKAGES.items():
        if library in str(error):
            raise ImportError(
                f"fuelle needs {library}; on Debian or Ubuntu, run `sudo apt install {package}`"
            ) from error
    raise
