"""Prints the flags with which any Clang takes Zig's headers for a system, such as x86_64-windows-gnu."""

import shlex
import subprocess
import sys


def main() -> None:
    command = [
        sys.executable,
        "-m",
        "ziglang",
        "c++",
        "-target",
        sys.argv[1],
        "-###",
        "-E",
        "-xc++",
        "/dev/null",
    ]
    lines = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    words = shlex.split(next(line for line in lines if '"-cc1"' in line))
    kept = {"-triple": "--target=", "-isystem": "-isystem", "-D": "-D"}
    print("-nostdinc", *(kept[word] + words[i + 1] for i, word in enumerate(words) if word in kept))


if __name__ == "__main__":
    main()
