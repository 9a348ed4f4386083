"""A digest of all the source that a kernel uses."""

import hashlib
import re
import sys
from contextlib import suppress
from pathlib import Path

_IMPORT = re.compile(rb"(?m)^from ([\w.]+) import (\([^)]*\)|.*)|^import ([\w.]+)")


def source_digest(module: str) -> str:
    """Covers the module, and whatever it imports from its own package, directly or not."""
    package, modules, digest = module.partition(".")[0], [module], hashlib.sha256()
    for name in modules:
        with suppress(OSError):
            source = Path(getattr(sys.modules[name], "__file__", None) or "").read_bytes()
            digest.update(source)
            for origin, members, whole in _IMPORT.findall(source):
                inner = [origin + b"." + member for member in re.findall(rb"\w+", members)]
                for used in map(bytes.decode, (origin or whole, *inner)):
                    ours = used.partition(".")[0] == package and used in sys.modules
                    if ours and used not in modules:
                        modules.append(used)
    return digest.hexdigest()[:16]
