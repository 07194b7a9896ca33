"""How tests start ranks: on this machine alone, however few its cores."""

import os


def mpirun(*words: str) -> list[str]:
    root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    settings = {"pml": "ob1", "btl": "self,vader", "btl_vader_single_copy_mechanism": "none",
                "oob_tcp_if_include": "lo"}
    local = [word for name, value in settings.items() for word in ("--mca", name, value)]
    return ["mpirun", *root, "--oversubscribe", "--bind-to", "none", *local, *words]
