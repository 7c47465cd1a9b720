"""Whether the system caps this process's memory, as clusters and shared servers do."""

import sys


def memory_is_capped() -> bool:
    """Under `ulimit -v` or `-d`, memory that is merely reserved counts too, and threads reserve much."""
    if sys.platform == "win32":
        return False
    import resource

    limits = (resource.RLIMIT_AS, resource.RLIMIT_DATA)
    return any(resource.getrlimit(limit)[0] != resource.RLIM_INFINITY for limit in limits)
