"""Let Jupyter take its kernels from `kernel_template`, which has done their imports."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from threading import Lock
from typing import Any

from jupyter_client import KernelManager
from jupyter_client.provisioning import LocalProvisioner

SAFE = sys.platform == "linux"  # Windows cannot fork, and macOS's own libraries may not survive it


class Template(subprocess.Popen):
    """The process that forks the kernels. It ends with its `with` block."""

    def __init__(self) -> None:
        script = Path(__file__).with_name("kernel_template.py")
        command = [sys.executable, "-Xfrozen_modules=off", script]  # as ipykernel asks
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        super().__init__(command, text=True, start_new_session=True, **pipes)
        self.turn = Lock()

    def serve(self, manager: KernelManager) -> KernelManager:
        """Make the manager start its kernel here."""
        manager.provisioner = _Forker(self, kernel_spec=manager.kernel_spec, parent=manager)
        return manager

    def fork(self, folder: Path, arguments: list[str]) -> int:
        with self.turn:
            print(json.dumps([str(folder), arguments]), file=self.stdin, flush=True)
            return int(self.stdout.readline())


class _Fork:
    """What Jupyter asks of a `Popen`, for a process that is the template's child and not ours."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def send_signal(self, number: int) -> None:
        os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def poll(self) -> int | None:
        return None if Path("/proc", str(self.pid)).exists() else 0

    wait = poll  # Jupyter waits only once the process has ended


class _Forker(LocalProvisioner):
    """Starts one kernel, by a fork."""

    def __init__(self, template: Template, **traits: Any) -> None:
        super().__init__(**traits)
        self.template = template

    async def launch_kernel(self, cmd: list[str], **options: Any) -> dict[str, Any]:
        arguments = cmd[cmd.index("ipykernel_launcher") + 1 :]
        self.pid = self.pgid = self.template.fork(options["cwd"], arguments)
        self.process = _Fork(self.pid)
        return self.connection_info
